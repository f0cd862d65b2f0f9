/* Needs: log1p, bits */
#if QLM_LANES > 1 || defined(__AVR__)
/* asinh|x| = log1p(|x| + x^2/(1 + sqrt(1 + x^2))), or log(2|x|) where x^2 overflows. */
QLM_STATIC qlm_lane qlm_asinh(qlm_lane x) {
    const qlm_lane z = x * x, y = qlm_log1p(qlm_abs(x) + z / (QLM_R(1) + qlm_sqrt(QLM_R(1) + z)));
    const qlm_mask huge = qlm_eq(z, qlm_splat(QLM_INF));
    return qlm_times_sign(qlm_any(huge) ? qlm_select(huge, qlm_log(qlm_abs(x)) + QLM_R(0.6931471805599453), y) : y, x);
}
#else
QLM_FROM_LIBM(qlm_asinh, asinh)
#endif
