/* Near a removable 0/0 a polynomial on (-1, 1) stands in for the formula. Elsewhere nothing reads
   its value, so it is not computed. */
INLINE int any_inside(real x) { return any_set(below(magnitude(x), spread(1))); }

/* Horner's rule in x^4, in four chains side by side. `count` is a multiple of 4. */
INLINE real polynomial(const double *c, int count, real x) {
    if (!any_inside(x)) return spread(0);
    real x2 = x * x, x4 = x2 * x2, sum[4];
    for (int j = 0; j < 4; j++) sum[j] = spread(c[count - 4 + j]);
    _Pragma("GCC unroll 12")
    for (int n = count - 8; n >= 0; n -= 4) {
        sum[0] = sum[0] * x4 + c[n], sum[1] = sum[1] * x4 + c[n + 1];
        sum[2] = sum[2] * x4 + c[n + 2], sum[3] = sum[3] * x4 + c[n + 3];
    }
    return sum[0] + (x * sum[1] + x2 * (sum[2] + x * sum[3]));
}

#ifdef TAYLOR_ORDER
/* Term k of a polynomial of the series x, for k = 1, 2, ... in turn, by Horner's rule in x - x[0].
   Row j of the triangle `sums` is the series of the sum from the j-th power on. */
#define ROW(j) (sums + (j) * (2 * TAYLOR_ORDER + 1 - (j)) / 2)
static __attribute__((noinline))
real composed_term(const double *c, int count, const real *x, int k, real *sums) {
    if (k == 1) {  /* move the origin to x[0] */
        real moved[TAYLOR_ORDER] = {0};
        for (int n = count - 1; n >= 0; n--) {
            _Pragma("GCC unroll 24")
            for (int j = TAYLOR_ORDER - 1; j > 0; j--) moved[j] = moved[j] * x[0] + moved[j - 1];
            moved[0] = moved[0] * x[0] + c[n];
        }
        for (int j = 0; j < TAYLOR_ORDER; j++) ROW(j)[0] = moved[j];
    }
    for (int j = k - 1; j >= 0; j--) {
        real sum = spread(0);
        for (int i = k - j; i > 0; i--) sum += x[i] * ROW(j + 1)[k - j - i];
        ROW(j)[k - j] = sum;
    }
    return ROW(0)[k];
}

#define POLYNOMIAL_TERM(name) INLINE real term_of_##name(const real *x, int k, real *sums) { \
    int count = sizeof table_##name / sizeof(double); \
    return any_inside(x[0]) ? composed_term(table_##name, count, x, k, sums) : spread(0); }
#else
#define POLYNOMIAL_TERM(name)
#endif

/* A value takes the first `needed` coefficients. */
#define POLYNOMIAL(name, needed, ...) \
    static const double table_##name[] = {__VA_ARGS__}; \
    INLINE real real_##name(real x) { return polynomial(table_##name, needed, x); } \
    POLYNOMIAL_TERM(name)
