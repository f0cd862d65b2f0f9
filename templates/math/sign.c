/* -1, 0 or 1; NaN stays NaN. */
QLM_INLINE qlm_lane qlm_sign(qlm_lane x) {
    return qlm_select(qlm_lt(x, QLM_L(0)), QLM_L(-1), qlm_select(qlm_lt(QLM_L(0), x), QLM_L(1), x));
}
