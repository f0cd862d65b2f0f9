/* NaN if either is. */
QLM_INLINE qlm_lane qlm_max(qlm_lane a, qlm_lane b) { return qlm_select(qlm_ne(a, a), a, qlm_higher(a, b)); }
