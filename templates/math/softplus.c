/* Needs: exp, log1p */
/* log(1 + exp(x)) = max(x, 0) + log1p(exp(-|x|)) */
QLM_INLINE qlm_lane qlm_softplus(qlm_lane x) { return qlm_higher(x, QLM_L(0)) + qlm_log1p(qlm_exp(-qlm_abs(x))); }
