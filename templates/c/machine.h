/* What large arrays ask of the machine. */
#ifdef __linux__
#include <sys/mman.h>
#endif
INLINE void ask_for_large_pages(char *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
    size_t page = 1 << 21, skipped = -(size_t)memory % page;
    if (bytes > 4 * page) madvise(memory + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#endif
}
