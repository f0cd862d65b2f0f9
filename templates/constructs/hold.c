/* Needs: lookup */
QLM_STATIC qlm_lane qlm_hold(qlm_lane x, qlm_knots xs, qlm_knots ys)
{
    for (size_t l = 0; l < QLM_LANES; l++) {
        const qlm_curve c = qlm_curve_of(xs, ys, l);
        const qlm_real at = QLM_AT(x, l);
        QLM_AT(x, l) = !c.count || at != at ? QLM_NAN : at < c.x[0] ? 0 : c.y[qlm_knots_below(&c, at) - 1];
    }
    return x;
}
