/* Needs: log1p */
#if QLM_LANES > 1 || defined(__AVR__)
/* acosh(x) = log1p(t + sqrt(t*(t + 2))), with t = x - 1; or log(2x) where the square overflows. */
QLM_STATIC qlm_lane qlm_acosh(qlm_lane x) {
    const qlm_lane t = qlm_select(qlm_lt(x, QLM_L(1)), qlm_splat(QLM_NAN), x - QLM_R(1)), z = t * (t + QLM_R(2));
    const qlm_lane y = qlm_log1p(t + qlm_sqrt(z));
    const qlm_mask huge = qlm_eq(z, qlm_splat(QLM_INF));
    return qlm_any(huge) ? qlm_select(huge, qlm_log(x) + QLM_R(0.6931471805599453), y) : y;
}
#else
QLM_FROM_LIBM(qlm_acosh, acosh)
#endif
