/* Needs: lookup */
QLM_STATIC qlm_lane qlm_entry(qlm_knots xs, qlm_lane index)
{
    for (size_t l = 0; l < QLM_LANES; l++) {
        const qlm_curve c = qlm_curve_of(xs, xs, l);
        const size_t i = (size_t)(int)QLM_AT(index, l);
        QLM_AT(index, l) = i < c.count ? c.x[i] : QLM_NAN;
    }
    return index;
}
