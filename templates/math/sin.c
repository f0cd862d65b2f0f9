/* Needs: quadrant */
#if QLM_LANES > 1
QLM_INLINE qlm_lane qlm_sin(qlm_lane x) {
    const qlm_angle a = qlm_quadrant(x);
    return qlm_patch(a.huge, qlm_half_turn(qlm_select(a.odd, a.cosine, a.sine), a.n), QLM_LIBM(sin), x);
}
#else
QLM_FROM_LIBM(qlm_sin, sin)
#endif
