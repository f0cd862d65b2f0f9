/* Needs: log1p, patch */
#if QLM_LANES > 1
/* asinh|x| = log1p(|x| + x^2/(1 + sqrt(1 + x^2))) */
QLM_STATIC qlm_lane qlm_asinh(qlm_lane x) {
    const qlm_lane z = x * x, y = qlm_log1p(qlm_abs(x) + z / (QLM_R(1) + qlm_sqrt(QLM_R(1) + z)));
    return qlm_patch(qlm_eq(z, qlm_splat(QLM_INF)), qlm_times_sign(y, x), QLM_LIBM(asinh), x);
}
#else
QLM_FROM_LIBM(asinh, asinh)
#endif
