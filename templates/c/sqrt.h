#if ORBITS > 2 && defined(__AVX__)  /* gcc would go lane by lane, at several times the cost */
INLINE real real_sqrt(real x) { __asm__("vsqrtpd %0, %0" : "+v"(x)); return x; }
#else
EACH_LANE_1(sqrt)
#endif
