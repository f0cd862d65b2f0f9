/* Needs: gamma_kernel */
/* log(x^a y^b/B(a, b)) with y = 1 - x, and its slope as a and b move by theirs. */
QLM_STATIC qlm_dual qlm_beta_kernel(qlm_dual a, qlm_dual b, qlm_real x, qlm_real y) {
    const qlm_real c = a.value + b.value, gap = b.value * x - a.value * y;
    const qlm_dual left = qlm_gamma_kernel(a.value, c * x, gap), right = qlm_gamma_kernel(b.value, c * y, -gap);
    const qlm_dual whole = qlm_gamma_kernel(c, c, 0);
    const qlm_real slope = a.slope * (left.slope - whole.slope) + b.slope * (right.slope - whole.slope);
    return qlm_dual_of(left.value + right.value - whole.value, slope);
}
