/* Series with the orbit in the first lane, and the tangent columns in the others. */
#define ORBIT_OF(x) (x)[0]
TAIL(lane_tail, lanes, ORBIT_OF, lanes)

INLINE real orbit_lane(lanes x) { return ORBIT_OF(x); }
INLINE lanes with_orbit(lanes columns, real orbit) {
    ORBIT_OF(columns) = orbit;
    return columns;
}
INLINE lanes orbit_only(real x) { return x * with_orbit(zero_lanes(), 1); }
INLINE lanes plus_constant(lanes x, real c, int k) { return k == 0 ? x + orbit_only(c) : x; }

/* Term k of the orbit's a times every lane of b. */
INLINE lanes orbit_times(const lanes *a, const lanes *b, int k, lanes *ahead) {
    return k == 0 ? ORBIT_OF(a[0]) * b[0]
                  : lane_tail(a, b, k, ahead) + ORBIT_OF(STORED(a)[0]) * b[k];
}

/* The product rule, a db + b da, counts the orbit's own a b twice. */
INLINE lanes lane_product(const lanes *a, const lanes *b, int k, lanes *ahead) {
    lanes both = orbit_times(a, b, k, ahead) + orbit_times(b, a, k, ahead + 1);
    return both * with_orbit(zero_lanes() + 1, 0.5);
}

INLINE lanes lane_square(const lanes *a, int k, lanes *ahead) {
    return orbit_times(a, a, k, ahead) * with_orbit(zero_lanes() + 2, 1);
}
