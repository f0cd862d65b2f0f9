/* Needs: exp, log_half, fitted, bessel_k_tables */
/* Up to here K0 and K1 are series with a logarithm. Beyond it, sqrt(x) exp(x) K(x) is smooth in 1/x. */
#define QLM_K_SPLIT QLM_L(2)
#define QLM_K_FAR(x, table) (QLM_FITTED(QLM_R(1) / (x), table) / qlm_sqrt(x))

/* K0(x) = a series in x^2 - log(x/2) I0(x) */
QLM_INLINE qlm_lane qlm_k0_series(qlm_lane x) {
    const qlm_lane z = x * x;
    return QLM_FITTED(z, qlm_k0_near) - qlm_log_half(x) * QLM_POLYNOMIAL(z, qlm_k0_log);
}

/* K1(x) = 1/x + log(x/2) I1(x) + an odd series */
QLM_INLINE qlm_lane qlm_k1_series(qlm_lane x) {
    const qlm_lane z = x * x, odd = QLM_FITTED(z, qlm_k1_near) + qlm_log_half(x) * QLM_POLYNOMIAL(z, qlm_k1_log);
    return qlm_where(qlm_ne(x, QLM_L(0)), x * odd) + QLM_R(1) / qlm_abs(x);
}
