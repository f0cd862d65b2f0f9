/* Needs: bits */
#if QLM_LANES > 1
/* From 1/eps on every real is an integer, so adding 1/eps rounds to one. */
QLM_INLINE qlm_lane qlm_floor(qlm_lane x) {
    const qlm_lane size = qlm_abs(x), whole = qlm_splat(1 / QLM_EPS);
    const qlm_lane nearest = qlm_select(qlm_lt(size, whole), qlm_times_sign(size + whole - whole, x), x);
    return qlm_select(qlm_lt(x, nearest), nearest - QLM_R(1), nearest);
}
#else
QLM_FROM_LIBM(qlm_floor, floor)
#endif
