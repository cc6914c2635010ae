INLINE double coth(double x) { return 1 / tanh(x); }

/* sympy's Mod has the sign of the divisor; fmod has that of the dividend. */
INLINE double modulo(double x, double y) {
    double r = fmod(x, y);
    return r != 0 && (r < 0) != (y < 0) ? r + y : r;
}
