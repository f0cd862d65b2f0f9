/* Needs: beta_tail */
/* The slope in b. */
QLM_STATIC qlm_lane qlm_betainc_by_b(qlm_lane a, qlm_lane b, qlm_lane x) {
    for (int i = 0; i < QLM_LANES; i++)
        QLM_AT(x, i) = qlm_beta_share(QLM_AT(a, i), QLM_AT(b, i), QLM_AT(x, i), 0, 1).slope;
    return x;
}
