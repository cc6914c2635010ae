/* Eight partial sums let the compiler use SIMD without being free to reorder. */
INLINE double dot(const double *a, const double *b, int size) {
    double part[8] = {0}, sum = 0;
    int whole = size - size % 8;
    for (int i = 0; i < whole; i += 8)
        _Pragma("GCC unroll 8") for (int j = 0; j < 8; j++) part[j] += a[i + j] * b[i + j];
    if (whole) for (int j = 0; j < 4; j++) sum += part[j] + part[j + 4];
    for (int i = whole; i < size; i++) sum += a[i] * b[i];
    return sum;
}

INLINE void add_multiple(double *restrict a, double factor, const double *restrict b, int size) {
    int whole = size - size % 8;
    for (int i = 0; i < whole; i++) a[i] += factor * b[i];
    for (int i = whole; i < size; i++) a[i] += factor * b[i];
}
