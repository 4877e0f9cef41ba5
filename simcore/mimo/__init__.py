"""The stream × time grid on which systems with antenna arrays lay a codeword, and its detectors."""
