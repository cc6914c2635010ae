/* Terms of products of Taylor series. Each sum runs from its middle outwards, so that the newest
   terms, which the processor is still waiting for, come last. */
#ifndef UNROLL
#define UNROLL _Pragma("GCC unroll 32")
#endif

/* The sum of a[j] b[k - j] for 0 < j < k, where k > 1. */
#define INNER_SUM(name, type) INLINE type name(const real *a, const type *b, int k) { \
    int j = (k - 1) / 2; \
    if (k == 2) return a[1] * b[1]; \
    type left = a[j] * b[k - j], right = a[k - j] * b[j]; \
    if (k % 2 == 0) left = a[k / 2] * b[k / 2] + left; \
    UNROLL for (j--; j > 0; j--) left += a[j] * b[k - j], right += a[k - j] * b[j]; \
    return left + right; }
INNER_SUM(inner_product, real)
INNER_SUM(inner_convolution, lanes)

/* As inner_product(a, a, k), for half the work. */
INLINE real inner_square(const real *a, int k) {
    if (k < 3) return k == 2 ? a[1] * a[1] : spread(0);
    int j = (k - 1) / 2;
    real half = a[j] * a[k - j];
    UNROLL for (j--; j > 0; j--) half += a[j] * a[k - j];
    return k % 2 ? half + half : 2 * half + a[k / 2] * a[k / 2];
}

/* The sum of a[j] b[k - j] for 0 < j <= k. */
INLINE real tail(const real *a, const real *b, int k) {
    return k == 1 ? a[1] * b[0] : inner_product(a, b, k) + a[k] * b[0];
}

/* Term k of a b, where b[k] is the later to arrive. */
INLINE real product(const real *a, const real *b, int k) { return tail(a, b, k) + a[0] * b[k]; }

INLINE real square(const real *a, int k) {
    return k == 1 ? 2 * a[0] * a[1] : inner_square(a, k) + 2 * a[0] * a[k];
}

/* Term k of a Jacobian entry times a tangent component. */
INLINE lanes convolve(const real *a, const lanes *w, int k) {
    if (k == 0) return a[0] * w[0];
    return (k == 1 ? a[1] * w[0] : inner_convolution(a, w, k) + a[k] * w[0]) + a[0] * w[k];
}

/* The series at s, by Horner's rule on its even and odd terms side by side. `order` is even. */
#define SERIES_AT(name, type) INLINE type name(const type *a, int order, real s) { \
    real s2 = s * s; \
    type even = a[order], odd = a[order - 1]; \
    UNROLL for (int k = order - 2; k > 0; k -= 2) \
        even = even * s2 + a[k], odd = odd * s2 + a[k - 1]; \
    return a[0] + s * (odd + s * even); }
SERIES_AT(series_at, real)
SERIES_AT(columns_at, lanes)
