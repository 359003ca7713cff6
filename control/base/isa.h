#pragma once

// Compiles a function for several instruction sets. The loader picks the processor's best, and all
// give the same results. ThreadSanitizer is not yet running at that moment, so it gets one version.
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__)
#define LP_FOR_EACH_ISA __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#else
#define LP_FOR_EACH_ISA
#endif
