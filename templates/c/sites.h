/* Reading and writing fields. `how` says what a vector's lanes hold: neighbouring sites; one site
   of the orbit, the same in all; or one site of WIDTH columns, which are then stored side by side.
   Lanes past the end of a line hold rubbish, which is never stored. */
enum { BY_SITE, SHARED, BY_COLUMN };
/* A boundary, and flags for an index that is known to be in range, and a line that may not be. */
enum { FIXED, PERIODIC, FREE, INSIDE = 4, OF_MANY = 8 };
typedef double loose __attribute__((vector_size(8 * WIDTH), aligned(8)));
#define USUALLY(condition) __builtin_expect(condition, 1)

INLINE int orbits(int how) { return how == BY_SITE ? BY_SITE : SHARED; }
INLINE double first_lane(lanes x) { return x[0]; }

INLINE lanes as_lanes(Py_ssize_t index, int how) {
    static const double steps[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return how == BY_SITE ? (double)index + *(loose *)steps : broadcast(index);
}

INLINE lanes load(const double *base, Py_ssize_t site, int how) {
    if (how == SHARED) return broadcast(base[site]);
    return *(loose *)(base + site * (how == BY_COLUMN ? WIDTH : 1));
}

static __attribute__((noinline)) void store_some(double *place, lanes x, Py_ssize_t count) {
    for (int lane = 0; lane < count; lane++) place[lane] = x[lane];
}

INLINE void store(double *base, Py_ssize_t site, lanes x, Py_ssize_t left, int how) {
    if (how == BY_COLUMN) *(loose *)(base + site * WIDTH) = x;
    else if (USUALLY(left >= WIDTH)) *(loose *)(base + site) = x;
    else store_some(base + site, x, left);
}

INLINE lanes only(lanes x, Py_ssize_t left) {
    if (USUALLY(left >= WIDTH)) return x;
    return lanes_select(lanes_below(as_lanes(0, BY_SITE), broadcast(left)), x, zero_lanes());
}

/* From here on, a site of -1 lies beyond a fixed boundary and reads as 0. */
INLINE Py_ssize_t within(Py_ssize_t row, Py_ssize_t index, Py_ssize_t length, int boundary) {
    if (!USUALLY((size_t)index < (size_t)length)) {
        if (boundary == FIXED) return -1;
        if (boundary == FREE) index = index < 0 ? 0 : length - 1;
        else if (index < 0 && index >= -length) index += length;
        else if (index >= 0 && index < 2 * length) index -= length;
        else index = (index % length + length) % length;
    }
    return row < 0 ? -1 : row * length + index;
}

INLINE Py_ssize_t begun(Py_ssize_t start, Py_ssize_t row, Py_ssize_t length) {
    return row < 0 ? -1 : start + row * length;
}

INLINE lanes one_site(const double *base, Py_ssize_t site, int how) {
    return site < 0 ? zero_lanes() : load(base, site, how == BY_SITE ? SHARED : how);
}

/* A vector that hangs over an end of its line. */
static __attribute__((noinline))
lanes over_the_edge(const double *line, Py_ssize_t index, Py_ssize_t length, int boundary) {
    if (boundary == PERIODIC) {
        Py_ssize_t place = within(0, index, length, PERIODIC);
        lanes x = load(line, place, BY_SITE);
        for (Py_ssize_t lane = length - place; lane < WIDTH; lane += length) {
            lane_mask before = lanes_below(as_lanes(0, BY_SITE), broadcast(lane));
            x = lanes_select(before, x, load(line, -lane, BY_SITE));
        }
        return x;
    }
    lanes places = as_lanes(index, BY_SITE);
    lanes x = index > -WIDTH && index < length ? load(line, index, BY_SITE) : zero_lanes();
    lanes first = broadcast(boundary == FREE ? line[0] : 0);
    lanes last = broadcast(boundary == FREE ? line[length - 1] : 0);
    x = lanes_select(lanes_below(places, zero_lanes()), first, x);
    return lanes_select(lanes_below(places, broadcast(length)), x, last);
}

INLINE lanes along(
    const double *base, Py_ssize_t line, Py_ssize_t index, Py_ssize_t length, int boundary, int how
) {
    if (boundary & OF_MANY && !USUALLY(line >= 0)) return zero_lanes();
    if (boundary & INSIDE) return load(base, line + index, how);
    boundary &= ~OF_MANY;
    if (how != BY_SITE) return one_site(base, begun(line, within(0, index, length, boundary), 1), how);
    if (USUALLY(index >= 0 && index + WIDTH <= length)) return load(base, line + index, how);
    return over_the_edge(base + line, index, length, boundary);
}

/* `within`, for an index that differs from lane to lane in any way. */
INLINE lanes positions(lanes row, lanes index, Py_ssize_t length, int boundary) {
    lanes n = broadcast(length), zero = zero_lanes();
    if (boundary == PERIODIC) index -= n * lanes_nearest_whole((index + 0.5) * (1.0 / length) - 0.5);
    if (boundary == FREE) index = lanes_smaller(lanes_larger(index, zero), n - 1);
    lane_mask inside = lanes_at_most(zero, index) & lanes_below(index, n) & lanes_at_most(zero, row);
    return lanes_select(inside, row * n + index, broadcast(-1));
}

INLINE lanes gather(const double *base, Py_ssize_t start, lanes places, int how) {
    if (how != BY_SITE) return one_site(base, begun(start, (Py_ssize_t)places[0], 1), how);
    lane_mask inside = lanes_at_most(zero_lanes(), places);
    lanes safe = lanes_select(inside, places, zero_lanes()), x;
    _Pragma("GCC unroll 8")
    for (int lane = 0; lane < WIDTH; lane++) x[lane] = base[start + (Py_ssize_t)safe[lane]];
    return lanes_select(inside, x, zero_lanes());
}

INLINE double largest_lane(lanes x) {
    double most = x[0];
    for (int lane = 1; lane < WIDTH; lane++) most = x[lane] > most || x[lane] != x[lane] ? x[lane] : most;
    return most;
}

/* Of a[i] - b[i], or of a[i] if b is NULL. The entries are `depth` apart. */
static double largest_of(const double *a, const double *b, Py_ssize_t count, int depth) {
    Py_ssize_t i = 0, whole = depth > 1 ? count * depth : count - count % WIDTH;
    lanes most = zero_lanes();
    for (; i < whole; i += WIDTH) {
        lanes x = load(a, i, BY_SITE) - (b ? load(b, i, BY_SITE) : zero_lanes());
        most = lanes_larger(most, magnitudes(x));
    }
    double size = depth > 1 ? most[0] : largest_lane(most);
    for (; i < count; i++) size = fmax(size, fabs(a[i] - (b ? b[i] : 0)));
    return size;
}
