/* Bessel functions of a whole order. POSIX has J and Y, and so has Windows, under other names. */
#ifdef _WIN32
#define POSIX_NAME(name) _##name
#else
#define POSIX_NAME(name) name
#endif

static inline double bessel_j(double order, double x) {
    int n = (int)fabs(order);
    return (n % 2 && (order < 0) != (x < 0) ? -1 : 1) * POSIX_NAME(jn)(n, fabs(x));
}

static inline double bessel_y(double order, double x) {
    int n = (int)fabs(order);
    return x > 0 ? (n % 2 && order < 0 ? -1 : 1) * POSIX_NAME(yn)(n, x) : NAN;
}

/* The power series, whose terms all have one sign. */
static inline double bessel_i(double order, double x) {
    double n = fabs(order), term = 1;
    for (int k = 1; k <= n; k++) term *= x / (2 * k);
    double sum = term + 0 * x;
    for (int k = 1; fabs(term) > 1e-17 * fabs(sum); k++) {
        term *= x / (2 * k) * (x / (2 * (k + n)));
        sum += term;
    }
    return sum;
}

/* K0 and K1 are integrals of exp(-x cosh t) cosh(n t), on which the trapezoid rule converges
   geometrically. Upwards from them the recurrence is stable. */
static inline double bessel_k(double order, double x) {
    if (!(x > 0)) return NAN;
    if (x > 800) return 0;
    double h = fmin(0.1875, 0.5 / sqrt(x)), lower = 0.5, upper = 0.5, term = 1;
    for (int j = 1; term > 1e-19; j++) {
        double half = sinh(j * h / 2), rise = 2 * half * half;  /* cosh t - 1 */
        term = exp(-x * rise);
        lower += term;
        upper += term * (1 + rise);
    }
    for (int n = 1; n <= fabs(order); n++) {
        double next = lower + 2 * n / x * upper;
        lower = upper, upper = next;
    }
    return lower * h * exp(-x);
}

/* The recurrence is stable upwards to the order |x|, and for the ratios, downwards to it. */
static inline double spherical_j(double order, double x) {
    double value = x == 0 ? 1 : sin(x) / x, before = cos(x) / x, ratio = 0;
    int n = 0;
    for (; n < order && n + 1 < fabs(x); n++) {
        double next = (2 * n + 1) / x * value - before;
        before = value, value = next;
    }
    for (int k = (int)order + 50; n < order && k > n; k--) {
        ratio = x / (2 * k + 1 - x * ratio);
        if (k <= order) value *= ratio;
    }
    return value;
}
