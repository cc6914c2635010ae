static __attribute__((noinline, cold)) real far_wave(double wave(double), real x) {
    for (int lane = 0; lane < ORBITS; lane++) put(&x, lane, wave(get(x, lane)));
    return x;
}

#ifndef WAVE
#define WAVE INLINE
#endif

/* Sine and cosine from one reduction, with no branch on the quadrant. */
WAVE void real_sincos(real x, real *sine, real *cosine) {
    /* pi/2 in three parts. The first two are so short that n times each is exact. */
    const double part[] = {0x1.921fb4p+0, 0x1.4442d0p-24, 0x1.8469898cc5170p-48};
    const double exact_below = 8e8;
    real shifted = x * 0.6366197723675814 + ROUNDER, n = shifted - ROUNDER;
    real r = ((x - n * part[0]) - n * part[1]) - n * part[2];

    /* Taylor's series on |r| <= pi/4, with its terms paired to shorten the chain. */
    real z = r * r, z2 = z * z, z4 = z2 * z2;
    real s = (-1. / 6 + z * (1. / 120)) + z2 * (-1. / 5040 + z * (1. / 362880))
        + z4 * ((-1. / 39916800 + z * (1. / 6227020800)) + z2 * (-1. / 1307674368000));
    real c = (1. / 24 + z * (-1. / 720)) + z2 * (1. / 40320 + z * (-1. / 3628800))
        + z4 * ((1. / 479001600 + z * (-1. / 87178291200)) + z2 * (1. / 20922789888000));
    bits s_bits = bits_of(r + (r * z) * s), c_bits = bits_of((1. - 0.5 * z) + z2 * c);

    bits quadrant = bits_of(shifted), swap = (s_bits ^ c_bits) & -(quadrant & 1);
    *sine = from_bits(s_bits ^ swap ^ (quadrant << 62 & SIGN_BIT));
    *cosine = from_bits(c_bits ^ swap ^ ((quadrant + 1) << 62 & SIGN_BIT));

    mask distant = below(spread(exact_below), magnitude(x));
    if (__builtin_expect(any_set(distant), 0)) {
        *sine = choose(distant, far_wave(sin, x), *sine);
        *cosine = choose(distant, far_wave(cos, x), *cosine);
    }
}

INLINE real real_sin(real x) { real s, c; real_sincos(x, &s, &c); return s; }
INLINE real real_cos(real x) { real s, c; real_sincos(x, &s, &c); return c; }
