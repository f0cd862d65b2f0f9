/* Needs: exp, lambertw */
/* lambertw(exp(x)). From 20 on, x - log(x) is within 1% of it. */
QLM_STATIC qlm_lane qlm_wrightomega(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_L(20), x);
    const qlm_lane y = QLM_PIECE(~far, qlm_lambertw(qlm_exp(x)), x);
    if (!qlm_any(far)) return y;
    qlm_lane w = x - qlm_log(x);
    for (int i = 0; i < 2; i++) w = qlm_lambert_step(w, x - w - qlm_log(w));
    return qlm_select(far, qlm_select(qlm_finite(x), w, x), y);
}
