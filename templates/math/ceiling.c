/* Needs: floor */
QLM_INLINE qlm_lane qlm_ceiling(qlm_lane x) { return -qlm_floor(-x); }
