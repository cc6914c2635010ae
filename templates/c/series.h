/* Terms of products of Taylor series. Loads and stores bound their speed. */
#define UNROLL _Pragma("GCC unroll 32")

/* The compiler must read old terms where they are stored, not copy them all to its stack. A sweep's
   loads cost twice as much, so there it may keep them in registers for a few orders. */
#define forget_terms(k) if ((k) % 4 == 0) __asm__ volatile("" ::: "memory")
#if ORBITS > 1
#define STORED(pointer) (pointer)
#else
INLINE size_t hidden_zero(void) { size_t zero = 0; __asm__("" : "+r"(zero)); return zero; }
#define STORED(pointer) ((__typeof__(pointer))((char *)(pointer) + hidden_zero()))
#endif

/* The sum of of(a[j]) b[k - j] for 0 < j <= k. At an even k each load serves the next sum too,
   which waits in `ahead`. It works outwards, so that the newest terms, which are not ready yet,
   come last. */
#define TAIL(name, factor, of, type) \
INLINE type name(const factor *a, const type *b, int k, type *ahead) { \
    const factor *old_a = STORED(a); \
    const type *old_b = STORED(b); \
    if (k < 2) return of(a[k]) * b[0]; \
    if (k == 2) return of(a[1]) * b[1] + of(a[2]) * b[0]; \
    type sum = k == 3 ? of(a[1]) * b[2] : *ahead; \
    if (k % 2 == 0) { \
        int m = k / 2; \
        type next = of(old_a[m + 1]) * old_b[m]; \
        sum = of(old_a[m]) * old_b[m]; \
        UNROLL for (int d = 1; d < m - 1; d++) { \
            sum += of(old_a[m + d]) * old_b[m - d], next += of(old_a[m - d + 1]) * old_b[m + d]; \
            sum += of(old_a[m - d]) * old_b[m + d], next += of(old_a[m + d + 1]) * old_b[m - d]; \
        } \
        *ahead = next + of(old_a[2]) * b[k - 1]; \
    } \
    if (k > 3) sum += of(old_a[1]) * b[k - 1]; \
    return sum + of(a[k - 1]) * old_b[1] + of(a[k]) * old_b[0]; }
TAIL(unrolled_tail, real, , real)
TAIL(unrolled_column_tail, real, , lanes)

/* The sum of a[j] a[k - j] for 0 < j < k. */
INLINE real unrolled_square(const real *a, const real *same, int k, real *unused) {
    if (k < 3) return k == 2 ? a[1] * a[1] : spread(0);
    const real *old = STORED(a);
    int j = (k - 1) / 2;
    real half = old[j] * old[k - j];
    UNROLL for (j--; j > 0; j--) half += old[j] * (j > 1 ? old : a)[k - j];
    return k % 2 ? half + half : half + half + old[k / 2] * old[k / 2];
}

/* A small model's expansion is written out order by order, so k is a constant. A large one
   loops over k, and calls one unrolled copy of each sum. */
#if TAYLOR_UNROLLED
#define FOR_ANY_ORDER(name, unrolled, type) \
    INLINE type name(const real *a, const type *b, int k, type *ahead) { \
        return unrolled(a, b, k, ahead); }
#else
#define ORDER_1(f, n) case n: if (n < TAYLOR_ORDER) return f(a, b, n, ahead); break;
#define ORDER_4(f, n) ORDER_1(f, n) ORDER_1(f, n + 1) ORDER_1(f, n + 2) ORDER_1(f, n + 3)
#define ORDER_12(f, n) ORDER_4(f, n) ORDER_4(f, n + 4) ORDER_4(f, n + 8)
#define FOR_ANY_ORDER(name, unrolled, type) \
    static __attribute__((noinline)) \
    type name(const real *a, const type *b, int k, type *ahead) { \
        switch (k) { ORDER_12(unrolled, 1) ORDER_12(unrolled, 13) } \
        __builtin_unreachable(); }
#endif
FOR_ANY_ORDER(tail, unrolled_tail, real)
FOR_ANY_ORDER(column_tail, unrolled_column_tail, lanes)
FOR_ANY_ORDER(square_tail, unrolled_square, real)

/* Term k of a b, where b[k] is the later to arrive. */
INLINE real product(const real *a, const real *b, int k, real *ahead) {
    return tail(a, b, k, ahead) + STORED(a)[0] * b[k];
}

INLINE real inner_square(const real *a, int k) { return square_tail(a, a, k, NULL); }

INLINE real square(const real *a, int k) {
    return k == 1 ? 2 * a[0] * a[1] : inner_square(a, k) + 2 * a[0] * a[k];
}

/* Term k of a Jacobian entry times a tangent component. */
INLINE lanes convolve(const real *a, const lanes *w, int k, lanes *ahead) {
    return k == 0 ? a[0] * w[0] : column_tail(a, w, k, ahead) + STORED(a)[0] * w[k];
}

/* The series at s: Horner's rule on its even and odd terms side by side, and then the last two,
   which arrive late. */
#define SERIES_AT(name, type) INLINE type name(const type *a, real s) { \
    const type *old = STORED(a); \
    real s2 = s * s, power = s2; \
    type even = old[TAYLOR_ORDER - 2], odd = old[TAYLOR_ORDER - 3]; \
    UNROLL for (int k = TAYLOR_ORDER - 4; k > 0; k -= 2) \
        even = even * s2 + old[k], odd = odd * s2 + old[k - 1], power *= s2; \
    return a[0] + s * (odd + s * even + power * (a[TAYLOR_ORDER - 1] + s * a[TAYLOR_ORDER])); }
SERIES_AT(series_at, real)
SERIES_AT(columns_at, lanes)
