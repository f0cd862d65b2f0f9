/* Needs: sin */
/* sin(x)/x, with its limits at 0 and at infinity. */
QLM_INLINE qlm_lane qlm_sinc(qlm_lane x) {
    const qlm_lane y = qlm_select(qlm_eq(x, QLM_L(0)), QLM_L(1), qlm_sin(x) / x);
    return qlm_select(qlm_eq(qlm_abs(x), qlm_splat(QLM_INF)), QLM_L(0), y);
}
