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

/* Where x is 0, the way that it leaves 0. A slope takes its side of a kink from that. */
INLINE real real_nudged(real x, real way) { return choose(equal(x, spread(0)), way, x); }

/* An angle less its whole turns. The second part of 2 pi keeps a small remainder accurate. */
INLINE real real_wrapped(real x) {
    real turns = nearest_whole(x * 0.15915494309189535);
    return (x - turns * 0x1.921fb4p+2) - turns * 3.019915981956753e-07;
}
