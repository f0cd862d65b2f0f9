/* ---- Losses: each rescales a row so that plain least squares takes the right step ---- */

typedef struct {
    qlm_lane cost;     /* what the residual adds to the cost */
    qlm_lane square;   /* and to the weighted sum of squares */
    qlm_lane residual; /* rescaled, so that it times the rescaled slopes is half the gradient */
    qlm_lane stretch;  /* the factor on the slopes */
} qlm_term;

/* With z = (r/scale)^2 the cost is scale^2 rho(z), and its curvature rho' + 2 z rho''. An outlier has
   none, or less than none, so `least` times rho' is the floor. */
QLM_INLINE qlm_term qlm_robust_term(const qlm_options *o, qlm_lane r, qlm_lane least)
{
    const qlm_lane one = qlm_splat(1), u = qlm_abs(r) * (1 / o->loss_scale), z = u * u;
    qlm_lane rho, slope, curvature;
    qlm_term t;
    if ((int)o->loss == QLM_HUBER) {
        const qlm_mask inside = qlm_le(u, one);
        rho = qlm_select(inside, z, u + u - one);
        slope = one / qlm_higher(u, one);
        curvature = qlm_select(inside, one, qlm_splat(0));
    } else if ((int)o->loss == QLM_SOFT_L1) {
        const qlm_lane root = qlm_sqrt(one + z);
        rho = (z + z) / (root + one);
        slope = one / root;
        curvature = slope * slope * slope;
    } else {
        rho = qlm_log1p(z);
        slope = one / (one + z);
        curvature = (one - z) * slope * slope;
    }
    t.cost = rho * (o->loss_scale * o->loss_scale);
    t.square = r * r;
    t.stretch = qlm_sqrt(qlm_higher(curvature, least * slope));
    t.residual = r * slope / t.stretch;
    return t;
}

/* The cost is the deviance, the curvature Fisher's information, and the square Pearson's.
   A count of 0 costs 2 mean, which has no curvature; Fisher's grows without limit as the mean vanishes, and would
   pass for convergence, so it is capped until the last pass. Below 0 a steep parabola stands in for the wall. */
QLM_INLINE qlm_term qlm_poisson_term(qlm_lane mean, qlm_lane count, qlm_lane least)
{
    const qlm_real wall = QLM_FLOAT32 ? QLM_R(1e3) : QLM_R(1e7), tiny = QLM_FLOAT32 ? QLM_R(1e-12) : QLM_R(1e-30);
    const qlm_lane zero = qlm_splat(0), ratio = mean / count;
    const qlm_mask empty = qlm_eq(count, zero), below = qlm_lt(mean, zero);
    const qlm_lane floor =
        qlm_select(empty & qlm_lt(qlm_splat(QLM_EPS), least), qlm_splat(QLM_R(0.1)), qlm_splat(tiny));
    const qlm_lane half = qlm_select(empty, mean, count * (ratio - QLM_R(1.0) - qlm_log(ratio)));
    qlm_term t;
    t.stretch = QLM_R(1.0) / qlm_sqrt(qlm_select(below, qlm_splat(1 / wall), qlm_higher(mean, floor)));
    t.residual = qlm_select(empty & ~below, qlm_higher(mean, floor), mean - count) * t.stretch;
    t.square = qlm_select(empty, qlm_abs(mean), t.residual * t.residual);
    t.cost = qlm_select(below, t.residual * t.residual, half + half);
    t.cost = qlm_select(empty | (qlm_le(zero, mean) & qlm_le(zero, count)), t.cost, qlm_splat(QLM_NAN));
    return t;
}

/* Rescales a row's weighted residual and its weight, and adds to the cost and the sum of squares in `sums`. */
QLM_INLINE void qlm_apply_loss(const qlm_options *o, const qlm_request *request, const qlm_lane *row, qlm_lane *r,
                               qlm_lane *weight, qlm_lane *sums)
{
    const qlm_mask used = qlm_ne(*weight, qlm_splat(0));
    qlm_term t;
    if (qlm_is_linear(o)) return;
    t = qlm_is_poisson(o) ? qlm_poisson_term(row[0], row[1], request->least) : qlm_robust_term(o, *r, request->least);
    sums[0] += qlm_select(used, t.cost, qlm_splat(0));
    sums[1] += qlm_select(used, t.square, qlm_splat(0));
    *r = t.residual;
    *weight *= t.stretch;
}
