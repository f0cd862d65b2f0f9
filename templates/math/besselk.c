/* Needs: bessel_ik */
QLM_STATIC qlm_lane qlm_besselk(qlm_lane order, qlm_lane x) {
    for (int i = 0; i < QLM_LANES; i++)
        QLM_AT(x, i) = qlm_bessel_ik(QLM_AT(order, i), QLM_AT(x, i), 0, 0).second.value;
    return x;
}
