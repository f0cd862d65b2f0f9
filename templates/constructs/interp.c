/* Needs: lookup */
static inline void qlm_shape_line(const qlm_curve *c, size_t i, qlm_real *term)
{
    term[0] = (c->y[i + 1] - c->y[i]) / (c->x[i + 1] - c->x[i]);
}

QLM_STATIC qlm_lane qlm_interp(qlm_lane x, qlm_knots xs, qlm_knots ys)
{
    return qlm_look_up(x, xs, ys, qlm_shape_line);
}

QLM_STATIC qlm_lane qlm_interp_secant(qlm_lane x, qlm_knots xs, qlm_knots ys, qlm_lane change)
{
    return qlm_look_up_slope(x, xs, ys, change, qlm_shape_line);
}
