/* Needs: log1p */
/* log1p(x)/x, with its limits at 0 and at infinity. */
QLM_INLINE qlm_lane qlm_logrel(qlm_lane x) {
    return qlm_select(qlm_eq(x, QLM_L(0)), QLM_L(1), qlm_log1p(qlm_lower(qlm_splat(QLM_HUGE), x)) / x);
}
