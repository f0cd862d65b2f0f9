/* Needs: bessel_jy */
/* In the order. */
QLM_STATIC qlm_lane qlm_bessely_slope(qlm_lane order, qlm_lane x) {
    for (int i = 0; i < QLM_LANES; i++)
        QLM_AT(x, i) = qlm_bessel_jy(QLM_AT(order, i), QLM_AT(x, i), 1).second.slope;
    return x;
}
