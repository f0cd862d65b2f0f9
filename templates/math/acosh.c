/* Needs: log1p, patch */
#if QLM_LANES > 1
/* acosh(x) = log1p(t + sqrt(t*(t + 2))), with t = x - 1. */
QLM_STATIC qlm_lane qlm_acosh(qlm_lane x) {
    const qlm_lane t = qlm_select(qlm_lt(x, QLM_L(1)), qlm_splat(QLM_NAN), x - QLM_R(1)), z = t * (t + QLM_R(2));
    return qlm_patch(qlm_eq(z, qlm_splat(QLM_INF)), qlm_log1p(t + qlm_sqrt(z)), QLM_LIBM(acosh), x);
}
#else
QLM_FROM_LIBM(acosh, acosh)
#endif
