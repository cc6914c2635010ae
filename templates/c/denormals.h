/* Below 1e-308 CPUs crawl, and doubles lose their digits unnoticed. A zero is noticed. The tails of
   a localised deviation get there, and so may a map's deviation in the middle of a leg. */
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
