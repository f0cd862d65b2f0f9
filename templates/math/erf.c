/* Needs: erfc, erf_tables */
#if QLM_LANES > 1 || defined(__AVR__)
/* An odd polynomial below 1, and 1 - erfc from there on. From 6 on it rounds to 1. */
QLM_INLINE qlm_lane qlm_erf(qlm_lane x) {
    const qlm_lane size = qlm_lower(QLM_L(6), qlm_abs(x)), y = x * QLM_POLYNOMIAL(x * x, qlm_erf_series) + x;
    const qlm_mask large = qlm_le(QLM_L(1), size);
    return qlm_any(large) ? qlm_select(large, qlm_times_sign(QLM_R(1) - qlm_erfc(size), x), y) : y;
}
#else
QLM_FROM_LIBM(qlm_erf, erf)
#endif
