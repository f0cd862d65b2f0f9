/* ---- Empty series. Without a signal there is seldom a minimum, and proving that takes a thousand times as long as a
 * fit. So a batch fails such a series as soon as it is slow or in doubt. A fit by itself is never screened. ---- */

/* A column has dwindled if its square is below this share of the most that it has been, which is far more than
   rounding can do. */
#define QLM_DWINDLED_COLUMN QLM_R(0.8)

/* Whether the data is noise about its mean, and the fit in this lane does no better than chance would. */
QLM_COLD int qlm_is_empty(const qlm_solver *s, int lane, const qlm_problem *p)
{
    const qlm_real cost = qlm_is_poisson(p->options) ? QLM_AT(s->at.cost, lane) : QLM_AT(s->at.sse, lane);
    qlm_real values[QLM_N], variance = cost / (qlm_real)(ptrdiff_t)p->used;
    qlm_scatter level;
    int j;
    for (j = 0; j < QLM_N; j++) values[j] = QLM_AT(s->x[j], lane);
    level = qlm_judge_scatter(p, values, 1);
    if (qlm_is_poisson(p->options) || level.variance < variance) variance = level.variance;
    /* Chance gains about one variance more for each parameter beyond the four of a peak on a level. */
    for (level.limit -= 4, j = 0; j < QLM_N; j++) level.limit += (qlm_real)!qlm_is_fixed(p, j);
    return level.is_noise && level.cost - cost <= level.limit * variance;
}

/* Ends the empty ones among these lanes, and returns the rest. `e` is NULL until the fits have ended. */
QLM_ENTRY QLM_RARE qlm_mask qlm_screen(qlm_runner *r, qlm_mask lanes, qlm_errors *e)
{
    qlm_solver *s = &r->solver;
    qlm_mask dwindled = QLM_NONE;
    unsigned empty = qlm_bits(lanes & s->done & qlm_eq(s->status, qlm_splat(QLM_NO_SIGNAL)));
    int j, lane;
    if (!r->problem->in_batch || !qlm_is_adaptive(s)) return lanes;
    /* That of a linear model never does, and it has an answer whatever the data. */
    for (j = 0; j < QLM_N; j++)
        dwindled |= ~qlm_is_held(s, j) & qlm_lt(s->at.a[QLM_IJ(j, j)], QLM_DWINDLED_COLUMN * s->scale[j]);
    for (lane = 0; lane < (r->alone ? 1 : QLM_LANES); lane++)
        if ((qlm_bits(lanes & dwindled) & r->busy & ~empty) >> lane & 1 && qlm_is_empty(s, lane, r->problem + lane))
            empty |= r->alone ? r->busy : 1u << lane;
    qlm_set(&s->status, qlm_mask_of(empty), qlm_splat(QLM_NO_SIGNAL));
    s->done |= qlm_mask_of(empty);
    s->corrected &= ~qlm_mask_of(empty);
    for (j = 0; e && j < QLM_N; j++) e->unidentifiable[j] |= empty;
    if (e) e->all_free &= ~empty;
    return lanes & ~qlm_mask_of(empty);
}
