/* Needs: erfinv */
/* sqrt(2) erfinv(2p - 1), where 1 - (2p - 1)^2 = 4p (1 - p) keeps the digits of a small p. */
QLM_STATIC qlm_lane qlm_ndtri(qlm_lane p) {
    const qlm_lane w = -qlm_log(QLM_R(4) * p * (QLM_R(1) - p));
    return QLM_R(2.8284271247461901) * (p - QLM_R(0.5)) * qlm_erfinv_ratio(w);
}
