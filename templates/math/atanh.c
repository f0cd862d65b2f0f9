/* Needs: log1p */
#if QLM_LANES > 1 || defined(__AVR__)
/* atanh|x| = log1p(2|x|/(1 - |x|))/2 */
QLM_STATIC qlm_lane qlm_atanh(qlm_lane x) {
    const qlm_lane t = qlm_abs(x);
    return qlm_times_sign(QLM_R(0.5) * qlm_log1p((t + t) / (QLM_R(1) - t)), x);
}
#else
QLM_FROM_LIBM(qlm_atanh, atanh)
#endif
