/* Needs: atan2 */
#if QLM_LANES > 1
QLM_INLINE qlm_lane qlm_asin(qlm_lane x) { return qlm_atan2(x, qlm_sqrt((QLM_R(1) - x) * (QLM_R(1) + x))); }
#else
QLM_FROM_LIBM(qlm_asin, asin)
#endif
