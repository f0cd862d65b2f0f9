/* Needs: bessel_i */
/* exp(-|x|) I0(x) */
QLM_STATIC qlm_lane qlm_i0e(qlm_lane x) {
    const qlm_lane size = qlm_abs(x);
    const qlm_mask far = qlm_lt(QLM_I_SPLIT, size);
    const qlm_lane y = QLM_PIECE(~far, qlm_exp(-size) * QLM_POLYNOMIAL(x * x, qlm_i0_near), x);
    return QLM_PIECE(far, QLM_I_FAR(size, qlm_i0_far), y);
}
