/* Needs: gamma_tail */
QLM_STATIC qlm_lane qlm_gammainc(qlm_lane a, qlm_lane x) {
    for (int i = 0; i < QLM_LANES; i++) QLM_AT(x, i) = qlm_gamma_share(QLM_AT(a, i), QLM_AT(x, i), 0).value;
    return x;
}
