/* ---- What careful passes show of the ending of one fit ---- */

/* The terms of the residuals, weighted, squared and summed. */
QLM_COLD qlm_real qlm_size(const qlm_solver *s)
{
    qlm_real size = 0;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real x = qlm_first(s->x[j] / s->unit[j]), term = qlm_first(s->at.a[QLM_IJ(j, j)]) * x * x;
        if (term == term) size += term;
    }
    return size;
}

/* Whether nothing is left of the residuals but rounding, with their weights and without, and that is at most this
   share of the data. Bare residuals have no data, so the size of their terms at first stands in for it. */
QLM_COLD int qlm_is_rounding(const qlm_solver *s, qlm_real share)
{
    const qlm_real residual = qlm_first(s->rounding.residual), error = qlm_first(s->rounding.error);
    const qlm_real observation = qlm_first(s->rounding.observation), most = QLM_HIDDEN_ROUNDING * QLM_EPS;
    return (observation > 0 ? residual + error <= share * observation : error <= share * s->first_terms) &&
           (qlm_first(s->at.cost) <= QLM_TINY ||
            (residual <= QLM_HIDDEN_ROUNDING * error && qlm_first(s->at.cost) <= most * most * qlm_size(s)));
}

/* Whether the data, or for bare residuals the start, is too small for its squares to say anything. */
QLM_COLD int qlm_is_too_small(const qlm_solver *s)
{
    const qlm_real residual = qlm_first(s->iterations) == 0 ? qlm_first(s->rounding.residual) : 0;
    return qlm_first(s->at.cost) + qlm_size(s) < QLM_SMALLEST_DATA * QLM_SMALLEST_DATA &&
           qlm_first(s->rounding.observation) + residual > 0;
}

/* Whether the model meets the data, so that no cost can be lower. */
QLM_COLD int qlm_is_exact(const qlm_solver *s) { return qlm_is_rounding(s, QLM_LIBM(sqrt)(QLM_EPS)); }

/* Whether the cost can be believed: it stands clear of its rounding error, or is 0 and not for cancelling terms. */
QLM_COLD int qlm_is_resolved(const qlm_solver *s)
{
    /* `noise` adds up the rows' worst cases, so it needs less room than a single error does. */
    const qlm_mask clear =
        qlm_lt(QLM_CLEAR / 4 * s->noise, s->at.cost) & qlm_lt(QLM_CLEAR * s->rounding.error, s->rounding.residual);
    return qlm_any(qlm_finite(s->at.cost)) && (qlm_any(clear) || qlm_is_rounding(s, QLM_CANCELLING));
}

/* Whether parameter j is fixed, or has a slope that presses it against a bound. */
QLM_COLD int qlm_is_pinned(const qlm_solver *s, int j)
{
    const qlm_lane square = s->at.a[QLM_IJ(j, j)];
    const qlm_mask on_bound = qlm_eq(s->x[j], s->lower[j]) | qlm_eq(s->x[j], s->upper[j]);
    return qlm_any(qlm_eq(s->lower[j], s->upper[j]) |
                   (on_bound & ~s->movable[j] & qlm_lt(qlm_splat(0), square) & qlm_finite(square)));
}

/* Whether the slopes of a parameter that is not pinned cannot be told from those before it, or from nothing. */
QLM_COLD int qlm_is_lost(const qlm_solver *s, int j)
{
    return !qlm_is_pinned(s, j) && qlm_first(s->newton.inverse[j]) == 0;
}

QLM_COLD int qlm_count_lost(const qlm_solver *s)
{
    int j, count = 0;
    for (j = 0; j < QLM_N; j++) count += qlm_is_lost(s, j);
    return count;
}
