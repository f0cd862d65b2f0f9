/* Needs: erfcx */
#if QLM_LANES > 1 || defined(__AVR__)
/* erfc(x) = exp(-x^2) erfcx(x) = 2 - erfc(-x) */
QLM_STATIC qlm_lane qlm_erfc(qlm_lane x) {
    const qlm_lane size = qlm_abs(x), y = qlm_exp_square(-1, size) * qlm_erfcx_positive(size);
    return qlm_select(qlm_lt(x, QLM_L(0)), QLM_R(2) - y, y);
}
#else
QLM_FROM_LIBM(qlm_erfc, erfc)
#endif
