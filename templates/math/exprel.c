/* Needs: expm1 */
/* expm1(x)/x, with its limits at 0 and at infinity. It overflows where expm1 does. */
QLM_INLINE qlm_lane qlm_exprel(qlm_lane x) {
    return qlm_select(qlm_eq(x, QLM_L(0)), QLM_L(1), qlm_expm1(x) / qlm_lower(qlm_splat(QLM_HUGE), x));
}
