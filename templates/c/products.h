/* Products of matrices, in tiles whose sums stay in registers. One factor is thin here, and is
   used as it lies. BLAS would first copy the other, which costs as much as the product. */
#define EACH(i, count) _Pragma("GCC unroll 8") for (int i = 0; i < count; i++)
typedef struct { double *at; Py_ssize_t row, other; } Strided;  /* at[r * row + s * other] */

/* By halves, each of which is one instruction. */
INLINE double sum_of_lanes(lanes x) {
#if WIDTH > 2
    typedef double pair __attribute__((vector_size(16)));
    typedef double half __attribute__((vector_size(4 * WIDTH)));
    union { lanes whole; half halves[2]; } first = {x};
    union { half whole; pair pairs[WIDTH / 4]; } second = {first.halves[0] + first.halves[1]};
    pair last = WIDTH > 4 ? second.pairs[0] + second.pairs[WIDTH / 4 - 1] : second.pairs[0];
    return last[0] + last[1];
#else
    return over_columns(x);
#endif
}

INLINE void dots_tile(int R, int S, Strided c, Strided a, Strided b, Py_ssize_t n, double sign) {
    lanes sums[4][3];
    Py_ssize_t whole = n - n % WIDTH;
    EACH(r, R) EACH(s, S) sums[r][s] = zero_lanes();
    for (Py_ssize_t k = 0; k < whole; k += WIDTH)
        EACH(r, R) EACH(s, S)
            sums[r][s] += load(a.at, r * a.row + k, BY_SITE) * load(b.at, s * b.row + k, BY_SITE);
    double totals[4][3];
    EACH(r, R) EACH(s, S) totals[r][s] = sum_of_lanes(sums[r][s]);
    for (int r = 0; r < R; r++)
        for (int s = 0; s < S; s++) {
            for (Py_ssize_t k = whole; k < n; k++) totals[r][s] += a.at[r * a.row + k] * b.at[s * b.row + k];
            c.at[r * c.row + s * c.other] += sign * totals[r][s];
        }
}

/* c[r][s] += sign * a[r] . b[s], for rows of n numbers. */
static void add_dots(Strided c, Strided a, int rows, Strided b, int count, Py_ssize_t n, double sign) {
    for (int r = 0, R; r < rows; r += R)
        for (int s = 0, S; s < count; s += S) {
            Strided to = {c.at + r * c.row + s * c.other, c.row, c.other};
            Strided left = {a.at + r * a.row, a.row}, right = {b.at + s * b.row, b.row};
            R = rows - r >= 4 ? 4 : 1, S = count - s >= 3 ? 3 : 1;
            if (R == 4 && S == 3) dots_tile(4, 3, to, left, right, n, sign);
            else if (R == 4) dots_tile(4, 1, to, left, right, n, sign);
            else if (S == 3) dots_tile(1, 3, to, left, right, n, sign);
            else dots_tile(1, 1, to, left, right, n, sign);
        }
}

INLINE void blend_tile(int R, int V, Strided c, Strided w, Strided b, Py_ssize_t n, double sign) {
    lanes sums[8][3];
    EACH(r, R) EACH(v, V) sums[r][v] = zero_lanes();
    for (Py_ssize_t k = 0; k < n; k++)
        EACH(r, R) EACH(v, V) sums[r][v] += w.at[r * w.row + k] * load(b.at, k * b.row + v * b.other, BY_SITE);
    EACH(r, R) EACH(v, V) *(loose *)(c.at + r * c.row + v * c.other) += sign * sums[r][v];
}

/* c[r] += sign * the sum of w[r][k] b[k] over k < n, for rows of `count` vectors. */
static void add_blends(Strided c, Strided w, int rows, Strided b, Py_ssize_t count, Py_ssize_t n, double sign) {
    for (Py_ssize_t v = 0, V; v < count; v += V)
        for (int r = 0, R; r < rows; r += R) {
            Strided to = {c.at + r * c.row + v * c.other, c.row, c.other};
            Strided left = {w.at + r * w.row, w.row}, right = {b.at + v * b.other, b.row, b.other};
            V = count - v >= 3 ? 3 : count - v;
            R = WIDTH == 8 && V > 1 && rows - r >= 8 ? 8 : rows - r >= 4 ? 4 : 1;  /* with 32 registers */
            if (R == 8 && V == 3) blend_tile(8, 3, to, left, right, n, sign);
            else if (R == 8) blend_tile(8, 2, to, left, right, n, sign);
            else if (R == 4 && V == 3) blend_tile(4, 3, to, left, right, n, sign);
            else if (R == 4 && V == 2) blend_tile(4, 2, to, left, right, n, sign);
            else if (R == 4) blend_tile(4, 1, to, left, right, n, sign);
            else if (V == 3) blend_tile(1, 3, to, left, right, n, sign);
            else if (V == 2) blend_tile(1, 2, to, left, right, n, sign);
            else blend_tile(1, 1, to, left, right, n, sign);
        }
}
