/* A model's equations are evaluated on `lanes`, while the loop around them has doubles. So the
   arithmetic of a sweep comes a second time here, under other names. */
#undef ORBITS
#define real site_lanes
#define bits site_bits
#define mask lane_mask
#define bits_of lanes_bits_of
#define from_bits lanes_from_bits
#define spread broadcast
#define magnitude lanes_magnitude
#define choose lanes_select
#define negation lanes_negation
#define is_set lanes_is_set
#define any_set lanes_any_set
#define over_columns lanes_over_columns
#define reciprocal reciprocals
#define below lanes_below
#define at_most lanes_at_most
#define equal lanes_equal
#define larger lanes_larger
#define smaller lanes_smaller
#define get lanes_get
#define put lanes_put
#define nearest_whole lanes_nearest_whole
#define rough_reciprocal lanes_rough_reciprocal
#define inverse_root lanes_inverse_root
