/* What large arrays ask of the machine. */
/* The tails of a localised deviation reach the doubles below 1e-308, on which CPUs crawl. */
#ifdef __SSE2__
INLINE unsigned flush_denormals(void) {
    unsigned before = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(before | 0x8040);
    return before;
}
INLINE void restore_denormals(unsigned before) { __builtin_ia32_ldmxcsr(before); }
#else
INLINE unsigned flush_denormals(void) { return 0; }
INLINE void restore_denormals(unsigned before) {}
#endif

#ifdef __linux__
#include <sys/mman.h>
#endif
INLINE void ask_for_large_pages(char *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
    size_t page = 1 << 21, skipped = -(size_t)memory % page;
    if (bytes > 4 * page) madvise(memory + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#endif
}
