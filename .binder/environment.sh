# Numba's cache is tied to a processor, and Binder builds on one machine and runs on another.
# Compiling for a generic processor lets the cache that the build made serve every reader.
export NUMBA_CPU_NAME=generic
