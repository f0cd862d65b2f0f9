/* ---- What the slopes at an ending prove, and which parameters they leave in doubt ---- */

/* Below this share of what it is computed from, a pivot or a cost has too few digits left for plain passes. */
#define QLM_WEAK (QLM_FLOAT32 ? QLM_R(2e-4) : QLM_R(1e-9))
/* A parameter that ends within this share of its start has been moved by rounding alone. */
#define QLM_UNMOVED (QLM_FLOAT32 ? 4 * QLM_EPS : QLM_R(1e-12))
/* Residuals smaller than this have squares that underflow before the fit is done. */
#define QLM_SMALLEST_DATA (QLM_FLOAT32 ? QLM_R(1.4e-14) : (qlm_real)1e-140)
/* A figure stands clear of its rounding error if it is this many times as large. */
#define QLM_CLEAR 16
/* Sums inside a model can make its rounding error this many times what its values and slopes show. */
#define QLM_HIDDEN_ROUNDING 256
/* Terms cancel too much if their rounding error is more than this share of the largest observation. */
#define QLM_CANCELLING QLM_R(1e-3)

/* Whether a column's squared norm has all its digits, and room to be worked with. */
QLM_INLINE qlm_mask qlm_is_squarable(qlm_lane square)
{
    return qlm_le(qlm_splat(QLM_TINY / QLM_EPS), square) & qlm_le(square, qlm_splat(QLM_HUGE * QLM_EPS));
}

/* The root of the least change of the cost that tells: its last digit, or well above what the next step promises. */
QLM_INLINE qlm_lane qlm_visible(const qlm_solver *s)
{
    return qlm_sqrt(qlm_higher(QLM_CLEAR * s->promise, QLM_EPS * s->at.cost));
}

/* Whether the slopes leave open what lies along parameter j. By them, doubling it and refitting the rest would not show
   in the cost; or it never moved, and so may be on a ridge. */
QLM_INLINE qlm_mask qlm_is_open(const qlm_solver *s, const qlm_errors *e, int j, qlm_lane visible, int warm)
{
    const qlm_lane size = qlm_abs(s->x[j]);
    const qlm_mask unmoved = qlm_lt(qlm_abs(s->x[j] - s->start[j]), (warm ? 0 : QLM_UNMOVED) * size);
    return s->movable[j] & (qlm_le(size, visible * e->spread[j]) | unmoved);
}

/* The lanes whose cost is nothing beside even the smallest term, so that it cannot be lowered and hides no row. */
QLM_STATIC qlm_mask qlm_is_negligible(const qlm_solver *s)
{
    qlm_mask negligible = QLM_ALL;
    int j;
    for (j = 0; j < QLM_N; j++)
        negligible &= ~s->movable[j] | qlm_le(s->at.cost, QLM_EPS * s->at.a[QLM_IJ(j, j)] * s->x[j] * s->x[j]);
    return negligible;
}

/* The finished lanes whose endings plain passes do not prove, and which qlm_verdict must take on. */
QLM_STATIC qlm_mask qlm_is_doubtful(const qlm_solver *s, const qlm_errors *e, int warm)
{
    const qlm_lane cost = s->at.cost, visible = qlm_visible(s);
    const qlm_mask converged = qlm_eq(s->status, qlm_splat(QLM_CONVERGED));
    qlm_mask imprecise = qlm_lt(cost + s->size, qlm_splat(QLM_SMALLEST_DATA * QLM_SMALLEST_DATA));
    qlm_mask open = s->faded | qlm_lt(QLM_WEAK * cost, QLM_EPS * QLM_EPS * s->size);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane square = s->at.a[QLM_IJ(j, j)];
        imprecise |= qlm_lt(s->lower[j], s->upper[j]) & ~qlm_is_squarable(square);
        imprecise |= s->movable[j] & qlm_lt(s->newton.l[QLM_IJ(j, j)], QLM_WEAK * square);
        open |= qlm_is_open(s, e, j, visible, warm);
    }
    open &= s->done & converged;
    if (qlm_any(open)) open &= ~qlm_is_negligible(s);
    return qlm_finite(cost) & (imprecise | open | ~(converged | qlm_eq(s->status, qlm_splat(QLM_MAX_ITERATIONS))));
}

/* The same, but a search wants only a cost, which it has unless the units were wrong. Otherwise this fills in `e`. */
QLM_INLINE qlm_mask qlm_in_doubt(const qlm_solver *s, qlm_errors *e, const qlm_problem *p)
{
    if (p->rough) return qlm_eq(s->status, qlm_splat(QLM_UNSCALED));
    qlm_invert(s, e);
    return qlm_is_doubtful(s, e, p->warm);
}

/* ---- The same questions after careful passes, of one fit ---- */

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
