/* Needs: fitted, log, erfinv_tables */
/* erfinv(x)/x, from w = -log(1 - x^2). It is smooth in w at first, and then sqrt(w) times what is smooth in log(w).
 * Only ndtri, whose tail need not be taken from 1, gets beyond 37. */
QLM_STATIC qlm_lane qlm_erfinv_ratio(qlm_lane w) {
    const qlm_mask tail = qlm_lt(QLM_L(4), w), far = qlm_lt(QLM_L(37), w);
    const qlm_lane y = QLM_FITTED(w, qlm_erfinv_centre);
    if (!qlm_any(tail)) return y;
    const qlm_lane v = qlm_log(w), inner = QLM_FITTED(v, qlm_erfinv_tail);
    const qlm_lane scaled = qlm_sqrt(w) * QLM_PIECE(far, QLM_FITTED(v, qlm_erfinv_far), inner);
    return qlm_select(tail, qlm_select(qlm_finite(w), scaled, w), y);
}

QLM_STATIC qlm_lane qlm_erfinv(qlm_lane x) { return x * qlm_erfinv_ratio(-qlm_log((QLM_R(1) - x) * (QLM_R(1) + x))); }
