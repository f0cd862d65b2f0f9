/* Needs: bessel_i, sign */
QLM_STATIC qlm_lane qlm_i1(qlm_lane x) {
    const qlm_lane size = qlm_abs(x);
    const qlm_mask far = qlm_lt(QLM_I_SPLIT, size);
    const qlm_lane y = QLM_PIECE(~far, x * QLM_POLYNOMIAL(x * x, qlm_i1_near), x);
    return QLM_PIECE(far, qlm_sign(x) * qlm_grown(QLM_I_FAR(size, qlm_i1_far), size), y);
}
