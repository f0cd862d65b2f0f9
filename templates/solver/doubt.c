/* ---- The endings that plain passes leave in doubt ---- */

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
QLM_INLINE qlm_mask qlm_is_doubtful(const qlm_solver *s, const qlm_errors *e, const qlm_problem *p)
{
    const qlm_lane cost = s->at.cost, visible = qlm_visible(s);
    const qlm_mask converged = qlm_eq(s->status, qlm_splat(QLM_CONVERGED));
    qlm_mask imprecise = qlm_lt(cost + s->size, qlm_splat(QLM_SMALLEST_DATA * QLM_SMALLEST_DATA));
    qlm_mask open = s->faded | qlm_lt(QLM_WEAK * cost, QLM_EPS * QLM_EPS * s->size);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane square = s->at.a[QLM_IJ(j, j)];
        imprecise |= ~qlm_is_held(s, j) & ~qlm_is_squarable(square);
        imprecise |= s->movable[j] & qlm_lt(s->newton.l[QLM_IJ(j, j)], QLM_WEAK * square);
        open |= qlm_is_open(s, e, j, visible, qlm_is_warm(p));
    }
    open &= qlm_is_interim(p) ? QLM_NONE : s->done & converged;
    if (qlm_any(open)) open &= ~qlm_is_negligible(s);
    return qlm_finite(cost) & (imprecise | open | ~(converged | qlm_eq(s->status, qlm_splat(QLM_MAX_ITERATIONS))));
}

/* The same, but a search wants only a cost, which it has unless the units were wrong. Otherwise this fills in `e`. */
QLM_ENTRY qlm_mask qlm_in_doubt(const qlm_solver *s, qlm_errors *e, const qlm_problem *p)
{
    if (qlm_is_rough(p)) return qlm_eq(s->status, qlm_splat(QLM_UNSCALED));
    qlm_invert(s, e);
    return qlm_is_doubtful(s, e, p);
}
