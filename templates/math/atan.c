/* Needs: atan2 */
#if QLM_LANES > 1
QLM_INLINE qlm_lane qlm_atan(qlm_lane x) { return qlm_atan2(x, QLM_L(1)); }
#else
QLM_FROM_LIBM(qlm_atan, atan)
#endif
