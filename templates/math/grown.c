/* Needs: exp */
/* y exp(x), which overflows only if the product does. A y that is 0 at infinity loses to the exponential. */
QLM_INLINE qlm_lane qlm_grown(qlm_lane y, qlm_lane x) {
    const qlm_lane half = qlm_exp(QLM_R(0.5) * x);
    return qlm_select(qlm_finite(x), y * half * half, x);
}
