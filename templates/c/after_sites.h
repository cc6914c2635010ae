/* The end of for_sites.h's names. */
#undef real
#undef bits
#undef mask
#undef bits_of
#undef from_bits
#undef spread
#undef magnitude
#undef choose
#undef negation
#undef is_set
#undef any_set
#undef over_columns
#undef reciprocal
#undef below
#undef at_most
#undef equal
#undef larger
#undef smaller
#undef get
#undef put
#undef nearest_whole
#undef rough_reciprocal
#undef inverse_root
#undef ORBITS
#define ORBITS 1
