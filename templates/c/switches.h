INLINE real real_quotient(real a, real b) { return a / b; }

/* Where every comparison fails an argument is NaN, and these pass it on. */
INLINE real real_maximum(real a, real b) {
    return choose(below(a, b), b, choose(at_most(b, a), a, a + b));
}
INLINE real real_minimum(real a, real b) { return -real_maximum(-a, -b); }
INLINE real real_sign(real x) {
    return choose(below(spread(0), x), spread(1), choose(below(x, spread(0)), spread(-1), x));
}
INLINE real real_heaviside(real x, real at_zero) {
    return choose(equal(x, spread(0)), at_zero, 0.5 + 0.5 * real_sign(x));
}
