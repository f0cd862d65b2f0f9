/* ---- Losses: each rescales a row so that plain least squares takes the right step ---- */

typedef struct {
    qlm_lane cost;      /* what the residual adds to the cost */
    qlm_lane square;    /* and to the weighted sum of squares */
    qlm_lane residual;  /* rescaled, so that it times the rescaled slopes is half the gradient */
    qlm_lane stretch;   /* the factor on the slopes */
    qlm_lane curvature; /* the square of that, but for the floor */
    qlm_mask floored;   /* whether `least` has raised that */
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
    t.curvature = curvature;
    t.residual = r * slope / t.stretch;
    t.floored = qlm_lt(curvature, least * slope);
    return t;
}

/* The least expected count that is weighed as it is; and the curvature below 0. */
#define QLM_LEAST_MEAN QLM_R(QLM_BY_TYPE(1e-12, 1e-30))
#define QLM_WALL QLM_R(QLM_BY_TYPE(1e3, 1e7))

/* The cost is the deviance, the curvature Fisher's information, and the square Pearson's.
   A count of 0 costs 2 mean, which has no curvature; Fisher's grows without limit as the mean vanishes, and would
   pass for convergence, so it is capped until the last pass. Below 0 a steep parabola stands in for the wall. */
QLM_INLINE qlm_term qlm_poisson_term(qlm_lane mean, qlm_lane count, qlm_lane least)
{
    const qlm_lane zero = qlm_splat(0), cap = qlm_splat(QLM_R(0.1));
    const qlm_mask odd = ~(qlm_le(cap, mean) & qlm_le(zero, count));
    qlm_lane inverse = QLM_R(1.0) / mean, ratio = count * inverse, gap = mean - count;
    qlm_term t;
    t.floored = QLM_NONE;
    if (qlm_any(odd)) {
        const qlm_mask empty = qlm_eq(count, zero), below = qlm_lt(mean, zero);
        qlm_lane held;
        t.floored = odd & empty & qlm_lt(qlm_splat(QLM_EPS), least);
        held = qlm_select(t.floored, cap, qlm_higher(mean, qlm_splat(QLM_LEAST_MEAN)));
        inverse = qlm_select(below, qlm_splat(QLM_WALL), QLM_R(1.0) / held);
        qlm_set(&gap, empty & ~below, held);
        ratio = qlm_select(empty, zero, qlm_select(below | qlm_lt(count, zero), qlm_splat(QLM_NAN), ratio));
    }
    t.stretch = qlm_sqrt(t.curvature = inverse);
    t.residual = gap * t.stretch;
    t.square = t.residual * t.residual;
    t.cost = (mean + mean) * (ratio * qlm_log_normal(ratio + QLM_TINY) - (ratio - QLM_R(1.0)));
    if (qlm_any(odd)) {
        qlm_set(&t.cost, qlm_eq(count, zero) & qlm_lt(mean, zero), t.square);
        qlm_set(&t.square, qlm_eq(count, zero) & odd, qlm_abs(mean));
    }
    return t;
}

/* Of a row whose weighted residual is r, under any loss but the linear one. */
QLM_INLINE qlm_term qlm_term_of(const qlm_options *o, const qlm_lane *row, qlm_lane r, qlm_lane least)
{
    return qlm_is_poisson(o) ? qlm_poisson_term(row[0], row[1], least) : qlm_robust_term(o, r, least);
}

/* Rescales a row's weighted residual and its weight, and adds to the sums of the rows that are used. */
QLM_INLINE void qlm_apply_loss(const qlm_options *o, const qlm_request *request, const qlm_lane *row, qlm_mask used,
                               qlm_lane *r, qlm_lane *weight, qlm_lane *sums)
{
    qlm_term t;
    if (qlm_is_linear(o)) return;
    t = qlm_term_of(o, row, *r, request->least);
    sums[0] += qlm_where(used, t.cost);
    sums[1] += qlm_where(used, t.square);
    sums[2] += qlm_where(used & t.floored, qlm_splat(1));
    *r = t.residual;
    *weight *= t.stretch;
}
