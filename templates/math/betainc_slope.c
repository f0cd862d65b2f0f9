/* Needs: beta_tail */
/* In a. */
QLM_STATIC qlm_lane qlm_betainc_slope(qlm_lane a, qlm_lane b, qlm_lane x) {
    for (int i = 0; i < QLM_LANES; i++)
        QLM_AT(x, i) = qlm_beta_share(QLM_AT(a, i), QLM_AT(b, i), QLM_AT(x, i), 0, 0).slope;
    return x;
}
