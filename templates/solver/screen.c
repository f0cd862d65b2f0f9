/* ---- Empty series. Without a signal there is seldom a minimum, and proving that takes a thousand times as long as a
 * fit. So a batch fails such a series as soon as it is slow or in doubt. A fit by itself is never screened. ---- */

#define QLM_MOST_REVIEWS 4
/* A fit that has found nothing by the last is allowed a louder stretch, as noise is seldom quite normal. */
#define QLM_LAST_LEEWAY QLM_R(1.5)
/* By each review, what is left to gain should have fallen by this much more. A fit that keeps up is left to finish. */
#define QLM_PACE QLM_R(1e-6)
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
    level = qlm_judge_scatter(p, values, 1,
                              QLM_AT(s->iterations, lane) < QLM_MOST_REVIEWS * QLM_REVIEW ? 1 : QLM_LAST_LEEWAY);
    if (qlm_is_poisson(p->options) || level.variance < variance) variance = level.variance;
    /* Chance gains about one variance more for each parameter beyond the four of a peak on a level. */
    for (level.limit -= 4, j = 0; j < QLM_N; j++) level.limit += (qlm_real)!qlm_is_fixed(p, j);
    return level.is_noise && level.cost - cost <= level.limit * variance;
}

/* The running lanes that are due for a review, and have fallen behind. */
QLM_INLINE qlm_mask qlm_is_behind(const qlm_solver *s)
{
    qlm_lane allowed = s->at.cost;
    qlm_mask behind = QLM_NONE;
    int k;
    for (k = 1; k <= QLM_MOST_REVIEWS && !s->careful; k++) {
        allowed *= QLM_PACE;
        behind |= qlm_eq(s->iterations, qlm_splat((qlm_real)(k * QLM_REVIEW))) & qlm_lt(allowed, s->newton_fall);
    }
    return behind & ~(s->done | s->closing);
}

/* Ends the empty ones among these lanes, and returns the rest. `e` is NULL until the fits have ended. */
QLM_ENTRY QLM_RARE qlm_mask qlm_screen(qlm_runner *r, qlm_mask lanes, qlm_errors *e)
{
    qlm_solver *s = &r->solver;
    qlm_mask dwindled = QLM_NONE;
    unsigned empty = qlm_bits(lanes & s->done & qlm_eq(s->status, qlm_splat(QLM_NO_SIGNAL)));
    int j, lane;
    if (!e) lanes &= qlm_is_behind(s);
    if (!qlm_is_adaptive(s) || !qlm_any(lanes)) return lanes;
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
