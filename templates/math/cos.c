/* Needs: quadrant */
#if QLM_LANES > 1
QLM_INLINE qlm_lane qlm_cos(qlm_lane x) {
    const qlm_angle a = qlm_quadrant(x);
    return qlm_patch(a.huge, qlm_half_turn(qlm_select(a.odd, a.sine, a.cosine), a.n + 1u), QLM_LIBM(cos), x);
}
#else
QLM_FROM_LIBM(qlm_cos, cos)
#endif
