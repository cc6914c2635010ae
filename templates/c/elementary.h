INLINE double sinc(double x) { return x == 0 ? 1 : sin(x) / x; }
INLINE double acot(double x) { return x == 0 ? 2 * atan(1) : atan(1 / x); }
INLINE double coth(double x) { return 1 / tanh(x); }
INLINE double sech(double x) { return 1 / cosh(x); }
INLINE double csch(double x) { return 1 / sinh(x); }
INLINE double logistic(double x) { return 1 / (1 + exp(-x)); }
INLINE double softplus(double x) { return x > 0 ? x + log1p(exp(-x)) : log1p(exp(x)); }
INLINE double frac(double x) { return x - floor(x); }

/* sympy's Mod has the sign of the divisor; fmod has that of the dividend. */
INLINE double modulo(double x, double y) {
    double r = fmod(x, y);
    return r != 0 && (r < 0) != (y < 0) ? r + y : r;
}
