/* Needs: quadrant */
#if QLM_LANES > 1
QLM_STATIC qlm_lane qlm_tan(qlm_lane x) {
    const qlm_angle a = qlm_quadrant(x);
    const qlm_lane y = qlm_select(a.odd, -a.cosine, a.sine) / qlm_select(a.odd, a.sine, a.cosine);
    return qlm_patch(a.huge, y, QLM_LIBM(tan), x);
}
#else
QLM_FROM_LIBM(qlm_tan, tan)
#endif
