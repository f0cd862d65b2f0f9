/* Needs: exp, patch */
#if QLM_LANES > 1
/* cosh(x) = (t + 1/t)/2, with t = exp|x|, which overflows a little earlier than cosh does. */
QLM_STATIC qlm_lane qlm_cosh(qlm_lane x) {
    const qlm_lane t = qlm_exp(qlm_abs(x));
    return qlm_patch(qlm_eq(t, qlm_splat(QLM_INF)), QLM_R(0.5) * t + QLM_R(0.5) / t, QLM_LIBM(cosh), x);
}
#else
QLM_FROM_LIBM(qlm_cosh, cosh)
#endif
