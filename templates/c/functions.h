/* EACH_LANE_1(f) makes real_f from the f of a double. VECTOR_1(f) takes glibc's, if it can. */
#define EACH_LANE_1(f) INLINE real real_##f(real x) { \
    for (int lane = 0; lane < ORBITS; lane++) put(&x, lane, f(get(x, lane))); \
    return x; }
#define EACH_LANE_2(f) INLINE real real_##f(real x, real y) { \
    for (int lane = 0; lane < ORBITS; lane++) put(&x, lane, f(get(x, lane), get(y, lane))); \
    return x; }

#if defined(SYMGEN_LIBMVEC) && ORBITS == 8
#define VECTOR_NAME(suffix) "_ZGVeN8" suffix
#elif defined(SYMGEN_LIBMVEC) && ORBITS == 4 && defined(__AVX2__)
#define VECTOR_NAME(suffix) "_ZGVdN4" suffix
#elif defined(SYMGEN_LIBMVEC) && ORBITS == 2
#define VECTOR_NAME(suffix) "_ZGVbN2" suffix
#endif

#ifdef VECTOR_NAME
#define VECTOR_1(f) real real_##f(real) __asm__(VECTOR_NAME("v_" #f));
#define VECTOR_2(f) real real_##f(real, real) __asm__(VECTOR_NAME("vv_" #f));
#else
#define VECTOR_1 EACH_LANE_1
#define VECTOR_2 EACH_LANE_2
#endif
