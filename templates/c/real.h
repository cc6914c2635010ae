/* Cython would cast the 1 of 1 / x to a vector, which C refuses. */
INLINE real reciprocal(real x) { return 1 / x; }
INLINE mask below(real a, real b) { return (mask)(a < b); }
INLINE mask at_most(real a, real b) { return (mask)(a <= b); }
INLINE mask equal(real a, real b) { return (mask)(a == b); }
/* Both return `a` if either is NaN. */
INLINE real larger(real a, real b) { return choose(below(a, b), b, a); }
INLINE real smaller(real a, real b) { return choose(below(b, a), b, a); }

INLINE double get(real x, int lane) { return ((double *)&x)[lane]; }
INLINE void put(real *x, int lane, double value) { ((double *)x)[lane] = value; }

/* Adding this rounds to a whole number, which then stands in the low bits. */
#define ROUNDER 0x1.8p52
INLINE real nearest_whole(real x) { return (x + ROUNDER) - ROUNDER; }

/* x^(-1/n) to 3%, for step sizes: a double's bits are nearly its logarithm. */
INLINE real inverse_root(real x, unsigned n) {
    const uint64_t one = 0x3ff00000u, share = 0x100000000u / n, centre = (uint64_t)3 << 46;
    return from_bits((one << 32) - centre + one * share - (bits_of(x) >> 32) * share);
}
