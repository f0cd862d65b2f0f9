/* Needs: bessel_i */
/* exp(-|x|) (I0(x) - (1 + |x|) I1(x)/x), which cancels far out. */
QLM_STATIC qlm_lane qlm_i1e_slope(qlm_lane x) {
    const qlm_lane size = qlm_abs(x), z = x * x;
    const qlm_mask far = qlm_lt(QLM_I_SPLIT, size);
    const qlm_lane series = QLM_POLYNOMIAL(z, qlm_i0_near) - (QLM_R(1) + size) * QLM_POLYNOMIAL(z, qlm_i1_near);
    const qlm_lane y = qlm_exp(-size) * series;
    return QLM_PIECE(far, QLM_I_FAR(size, qlm_i1e_slope_far) / size, y);
}
