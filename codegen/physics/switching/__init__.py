"""The MINLP: every way to operate the network, switched by binaries."""
