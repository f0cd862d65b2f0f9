/* Needs: bessel_i, sign */
/* exp(-|x|) I1(x) */
QLM_STATIC qlm_lane qlm_i1e(qlm_lane x) {
    const qlm_lane size = qlm_abs(x);
    const qlm_mask far = qlm_lt(QLM_I_SPLIT, size);
    const qlm_lane y = QLM_PIECE(~far, x * qlm_exp(-size) * QLM_POLYNOMIAL(x * x, qlm_i1_near), x);
    return QLM_PIECE(far, qlm_sign(x) * QLM_I_FAR(size, qlm_i1_far), y);
}
