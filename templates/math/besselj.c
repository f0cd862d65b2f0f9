/* Needs: bessel_jy */
QLM_STATIC qlm_lane qlm_besselj(qlm_lane order, qlm_lane x) {
    for (int i = 0; i < QLM_LANES; i++)
        QLM_AT(x, i) = qlm_bessel_jy(QLM_AT(order, i), QLM_AT(x, i), 0).first.value;
    return x;
}
