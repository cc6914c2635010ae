#define ORBITS WIDTH
typedef lanes real;
typedef lane_bits bits;
typedef lane_bits mask;

INLINE bits bits_of(real x) { return (bits)x; }
INLINE real from_bits(bits b) { return (real)b; }
INLINE real spread(double x) { return x - zero_lanes(); }
INLINE real magnitude(real x) { return magnitudes(x); }
INLINE real choose(mask where, real a, real b) {
    return (real)((where & (bits)a) | (~where & (bits)b));
}
INLINE mask negation(mask m) { return ~m; }
INLINE real over_columns(lanes x) { return x; }

/* A function would copy the vector to read one lane. */
#define get(x, lane) (x)[lane]
#define is_set(m, lane) ((m)[lane] != 0)

/* It stores the whole vector, as a load that follows a narrower store must wait for it. */
INLINE void put(real *x, int lane, double value) {
    static const uint64_t window[15] = {[7] = ~(uint64_t)0};
    mask where;
    memcpy(&where, window + 7 - lane, sizeof where);
    *x = choose(where, spread(value), *x);
}

INLINE int any_set(mask m) {
#if WIDTH == 8 && defined(__AVX512DQ__)
    typedef long long signed_bits __attribute__((vector_size(64)));
    return __builtin_ia32_cvtq2mask512((signed_bits)m) != 0;
#elif WIDTH == 4
    return __builtin_ia32_movmskpd256((lanes)m) != 0;
#else
    uint64_t all = 0;
    for (int lane = 0; lane < WIDTH; lane++) all |= m[lane];
    return all != 0;
#endif
}
