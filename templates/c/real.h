/* Cython would cast the 1 of 1 / x to a vector, which C refuses. */
INLINE real reciprocal(real x) { return 1 / x; }
INLINE mask below(real a, real b) { return (mask)(a < b); }
INLINE mask at_most(real a, real b) { return (mask)(a <= b); }
INLINE mask equal(real a, real b) { return (mask)(a == b); }
/* Both return `a` if either is NaN. */
#if ORBITS > 2 && defined(__AVX__)  /* gcc would compare and blend */
INLINE real larger(real a, real b) { __asm__("vmaxpd %0, %1, %0" : "+v"(a) : "v"(b)); return a; }
INLINE real smaller(real a, real b) { __asm__("vminpd %0, %1, %0" : "+v"(a) : "v"(b)); return a; }
#else
INLINE real larger(real a, real b) { return choose(below(a, b), b, a); }
INLINE real smaller(real a, real b) { return choose(below(b, a), b, a); }
#endif

/* Adding this rounds to a whole number, which then stands in the low bits. */
#define ROUNDER 0x1.8p52
INLINE real nearest_whole(real x) { return (x + ROUNDER) - ROUNDER; }

/* 1/x to 6%, for a positive x below 1e307: enough for a weight, and it takes one cycle. */
INLINE real rough_reciprocal(real x) { return from_bits(ROUGH_ONE - bits_of(x)); }

/* x^(-1/n) to 3%, for step sizes: a double's bits are nearly its logarithm. */
INLINE real inverse_root(real x, unsigned n) {
    const uint64_t one = 0x3ff00000u, share = 0x100000000u / n, centre = (uint64_t)3 << 46;
    return from_bits((one << 32) - centre + one * share - (bits_of(x) >> 32) * share);
}
