/* `lanes` is a SIMD vector. In a single run its lanes are tangent columns, and `real` is a
   double. In a sweep they are orbits, and `real` is `lanes`. The kernel's code serves both. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(SYMGEN_NO_SIMD)
#define NATIVE_WIDTH 1
#elif defined(__AVX512F__)
#define NATIVE_WIDTH 8
#elif defined(__AVX__)
#define NATIVE_WIDTH 4
#else
#define NATIVE_WIDTH 2
#endif

#define INLINE static inline __attribute__((always_inline))
#define inlined __attribute__((always_inline)) void
#define apart __attribute__((noinline)) void
#define ROUGH_ONE 0x7fde623822fc16e6u  /* less a double's bits, nearly those of its reciprocal */
#define SIGN_BIT 0x8000000000000000u

typedef double lanes __attribute__((vector_size(8 * WIDTH)));
typedef uint64_t lane_bits __attribute__((vector_size(8 * WIDTH)));

INLINE lanes zero_lanes(void) { return (lanes){0}; }
INLINE lanes rough_reciprocals(lanes x) { return (lanes)(ROUGH_ONE - (lane_bits)x); }
INLINE lanes magnitudes(lanes x) { return (lanes)((lane_bits)x & ~SIGN_BIT); }
