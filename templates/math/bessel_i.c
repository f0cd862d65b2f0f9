/* Needs: exp, fitted, bessel_i_tables */
/* Up to here I0 and I1 are their power series. Beyond it, sqrt(x) exp(-x) I(x) is smooth in 1/x. */
#define QLM_I_SPLIT QLM_L(8)
#define QLM_I_FAR(size, table) (QLM_FITTED(QLM_R(1) / (size), table) / qlm_sqrt(size))

/* y exp(x), which overflows only if the product does. A y that is 0 at infinity loses to the exponential. */
QLM_INLINE qlm_lane qlm_grown(qlm_lane y, qlm_lane x) {
    const qlm_lane half = qlm_exp(QLM_R(0.5) * x);
    return qlm_select(qlm_finite(x), y * half * half, x);
}
