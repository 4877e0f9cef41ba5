"""The decoders of polar codes. Each has a file that declares it, apart from its kernels."""
