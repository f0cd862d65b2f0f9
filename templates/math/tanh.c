/* Needs: expm1 */
#if QLM_LANES > 1
/* tanh|x| = t/(t + 2), with t = expm1(2|x|). From 20 on it rounds to 1. */
QLM_STATIC qlm_lane qlm_tanh(qlm_lane x) {
    const qlm_lane t = qlm_expm1(QLM_R(2) * qlm_lower(QLM_L(20), qlm_abs(x)));
    return qlm_times_sign(t / (t + QLM_R(2)), x);
}
#else
QLM_FROM_LIBM(qlm_tanh, tanh)
#endif
