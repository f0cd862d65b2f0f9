/* Needs: beta_tail */
QLM_STATIC qlm_lane qlm_betainc(qlm_lane a, qlm_lane b, qlm_lane x) {
    for (int i = 0; i < QLM_LANES; i++)
        QLM_AT(x, i) = qlm_beta_share(QLM_AT(a, i), QLM_AT(b, i), QLM_AT(x, i), 0, 0).value;
    return x;
}
