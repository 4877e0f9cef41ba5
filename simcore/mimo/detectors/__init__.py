"""The detectors of antenna arrays. Each has a file that declares it, apart from its kernels."""
