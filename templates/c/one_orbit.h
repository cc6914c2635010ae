#define ORBITS 1
typedef double real;
typedef uint64_t bits;
typedef int mask;

INLINE bits bits_of(real x) { bits b; memcpy(&b, &x, sizeof b); return b; }
INLINE real from_bits(bits b) { real x; memcpy(&x, &b, sizeof x); return x; }
INLINE real spread(double x) { return x; }
INLINE real magnitude(real x) { return fabs(x); }
INLINE real choose(mask where, real a, real b) { return where ? a : b; }
INLINE mask negation(mask m) { return !m; }
INLINE double get(real x, int lane) { return x; }
INLINE void put(real *x, int lane, double value) { *x = value; }
INLINE int is_set(mask m, int lane) { return m; }
INLINE int any_set(mask m) { return m; }

/* The sum over an orbit's columns, by halves, which keeps the chain of additions short. */
INLINE real over_columns(lanes x) {
    double part[WIDTH];
    memcpy(part, &x, sizeof x);
    _Pragma("GCC unroll 8")
    for (int i = WIDTH - 1; i > 0; i--) part[i & (i - 1)] += part[i];
    return part[0];
}
