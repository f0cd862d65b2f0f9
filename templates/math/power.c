/* Needs: exp, patch */
/* a^b from log|a|, which the slope in b needs anyway. Its error is that of changing b by two ulp. */
#if QLM_LANES > 1
QLM_INLINE qlm_lane qlm_power(qlm_lane a, qlm_lane b, qlm_lane log_a) {
    const qlm_lane t = b * log_a;
    return qlm_patch_2(qlm_lt(a, QLM_L(0)) | qlm_ne(t, t), qlm_exp(t), QLM_LIBM(pow), a, b);
}
#else
QLM_INLINE qlm_lane qlm_power(qlm_lane a, qlm_lane b, qlm_lane log_a) {
    (void)log_a;
    return QLM_LIBM(pow)(a, b);
}
#endif
