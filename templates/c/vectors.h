/* For the components of one column, which lie side by side at any alignment. */
typedef double chunk __attribute__((vector_size(8 * NATIVE_WIDTH), aligned(8)));

INLINE double dot(const double *a, const double *b, int size) {
    int whole = size - size % NATIVE_WIDTH;
    chunk parts = {0};
    double sum = 0;
    for (int i = 0; i < whole; i += NATIVE_WIDTH)
        parts += *(chunk *)(a + i) * *(chunk *)(b + i);
    for (int i = 0; whole && i < NATIVE_WIDTH; i++) sum += parts[i];
    for (int i = whole; i < size; i++) sum += a[i] * b[i];
    return sum;
}

INLINE void add_multiple(double *a, double factor, const double *b, int size) {
    int whole = size - size % NATIVE_WIDTH;
    for (int i = 0; i < whole; i += NATIVE_WIDTH)
        *(chunk *)(a + i) += factor * *(chunk *)(b + i);
    for (int i = whole; i < size; i++) a[i] += factor * b[i];
}
