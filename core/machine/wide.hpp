// For a hot loop that the compiler vectorizes well by itself: the function is compiled for each width of
// vector, with all that it calls, and the loader picks the one that this processor can run.
// Such a function must allocate nothing, throw nothing and be marked noexcept. GCC 12 aborts the program if
// an exception leaves one whose caller is in the same compile unit, and each solver is one unit.
#pragma once

#if defined(__x86_64__) && __GNUC__ >= 12 && !defined(__AVX2__) && !defined(__SANITIZE_ADDRESS__)
#define COLONNADE_WIDE [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), gnu::flatten]]
#else
#define COLONNADE_WIDE
#endif
