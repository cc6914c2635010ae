/* Inverse functions, by Halley's method from a first guess. Outside their domains they are NaN. */

INLINE double erfinv(double y) {
    double a = fabs(y);
    if (!(a < 1)) return a == 1 ? y / 0.0 : NAN;
    /* Winitzki's approximation, good to 0.2%, in a form that does not cancel near 0. */
    double l = -log1p(-a * a) / 0.147, b = 2 / (3.141592653589793 * 0.147) - 0.0735 * l;
    double x = a < 1e-8 ? a : sqrt(l / (sqrt(b * b + l) + b));
    for (int round = 0; round < 4; round++) {
        double miss = a < 0.5 ? erf(x) - a : (1 - a) - erfc(x);
        double step = miss * 0.886226925452758 * exp(x * x);
        x -= step / (1 + x * step);
    }
    return copysign(x, y);
}

/* The principal branch. */
INLINE double lambert_w(double x) {
    /* The distance from -1/e, which is split in two to keep its digits. */
    double above = (x + 0.36787944117144233) - 1.2428753672788363e-17;
    if (!(above > 0)) return above > -2e-17 ? -1 : NAN;
    if (x == INFINITY) return x;
    double p = sqrt(2 * 2.718281828459045 * above), l = log1p(x);
    double w = x < -0.25 ? -1 + p * (1 - p * (1 / 3.0 - p * (11 / 72.0 - p * 43 / 540.0)))
                         : l * (1 - log1p(l) / (2 + l));
    for (int round = 0; round < 4 && p > 2e-3; round++) {
        double miss = w - x * exp(-w);
        w -= miss / (w + 1 - (w + 2) * miss / (2 * w + 2));
    }
    return w;
}
