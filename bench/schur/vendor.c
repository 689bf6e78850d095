/* MKL keeps its fastest kernels for Intel's processors. Loaded first, this lets it choose by
 * instruction set alone. Older versions call the test, and newer ones ask for it. */

typedef int (*vendor_test)(void);

int mkl_serv_intel_cpu_true(void) { return 1; }

vendor_test mkl_serv_get_cpu_true(void) { return mkl_serv_intel_cpu_true; }
