/* The Bernoulli numbers B(2), B(4), ... B(16), for Stirling's series and its derivatives. */
static const double bernoulli[] = {
    1. / 6, -1. / 30, 1. / 42, -1. / 30, 5. / 66, -691. / 2730, 7. / 6, -3617. / 510};

/* Not libm's lgamma, which writes to a global. sympy's is complex below zero. */
static inline double log_gamma(double x) {
    if (!(x >= 0)) return NAN;
    if (x < 15) return log(tgamma(x));
    double sum = 0;
    for (int k = 8; k > 0; k--) sum = sum / (x * x) + bernoulli[k - 1] / (2 * k * (2 * k - 1));
    return (x - 0.5) * log(x) - x + 0.5 * log(8 * atan(1)) + sum / x;
}

/* The sum of (x + k)^-s over k >= 0, for x > 0, by Euler and Maclaurin's formula. At s = 1 it
   diverges, and this is its finite part, which is minus the digamma function. */
static inline double hurwitz_zeta(int s, double x) {
    double sum = 0;
    for (; x < 10 + 2 * s; x++) sum += pow(x, -s);
    double power = pow(x, -s), factor = power * s / (2 * x);
    sum += (s == 1 ? -log(x) : power * x / (s - 1)) + power / 2;
    for (int k = 1; k <= 8; k++) {
        sum += bernoulli[k - 1] * factor;
        factor *= (s + 2. * k - 1) * (s + 2. * k) / ((2 * k + 1) * (2 * k + 2) * x * x);
    }
    return sum;
}

static inline double polygamma(double order, double x) {
    int s = (int)order + 1;
    double sign = s % 2 ? -1 : 1, scale = sign * tgamma(s);
    if (x > 0) return scale * hurwitz_zeta(s, x);
    if (x == floor(x)) return NAN;
    /* The sum over every whole k is periodic. Take from it the terms with k < 0. */
    double both_ways = hurwitz_zeta(s, x - floor(x)) + sign * hurwitz_zeta(s, ceil(x) - x);
    return scale * (both_ways - sign * hurwitz_zeta(s, 1 - x));
}
