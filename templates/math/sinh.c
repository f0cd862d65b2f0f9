/* Needs: expm1, patch */
#if QLM_LANES > 1
/* sinh|x| = (t + t/(t + 1))/2, with t = expm1|x|, which overflows a little earlier than sinh does. */
QLM_STATIC qlm_lane qlm_sinh(qlm_lane x) {
    const qlm_lane t = qlm_expm1(qlm_abs(x)), y = QLM_R(0.5) * (t + t / (t + QLM_R(1)));
    return qlm_patch(qlm_eq(t, qlm_splat(QLM_INF)), qlm_times_sign(y, x), QLM_LIBM(sinh), x);
}
#else
QLM_FROM_LIBM(qlm_sinh, sinh)
#endif
