// For a hot loop that the compiler vectorizes well by itself: the function is compiled for each width of
// vector, with all that it calls, and the loader picks the one that this processor can run.
// GCC 12 lets no caller in the same folder's unit catch what such a function throws, so it must not allocate.
#pragma once

#if defined(__x86_64__) && __GNUC__ >= 12 && !defined(__AVX2__) && !defined(__SANITIZE_ADDRESS__)
#define COLONNADE_WIDE [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), gnu::flatten]]
#else
#define COLONNADE_WIDE
#endif
