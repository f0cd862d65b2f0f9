/* ---- The course of a search: the local fit, the pursuit, the exploration, and full fits of the best minima ---- */

/* Where frequencies may drift, each new try begins with this many times fewer rows, down to about four cycles' worth.
 */
#define QLM_SHORTER 3
#define QLM_FEWEST_FIRST_ROWS 16
/* With fewer rows, a missed tone may not show as a pattern. */
#define QLM_TELLING_ROWS 100
/* Mending cannot change a shape that all summands have in common, or lie on. So such a model is built anew. */
#define QLM_REBUILDS 2

QLM_INLINE int qlm_has_both_signs(const qlm_point *point)
{
    int j, signs = 0;
    for (j = 0; j < QLM_N; j++)
        if (qlm_traits[j] & QLM_HEIGHT) signs |= point->x[j] < 0 ? 1 : 2;
    return signs == 3;
}

QLM_INLINE int qlm_is_in_want(qlm_search *search)
{
    return !search->pool.count || qlm_leaves_a_pattern(&search->sample, search->pool.point);
}

/* Builds the model in each way that suits it, until one leaves only noise, and mends the best. Returns the caveats. */
QLM_STATIC int qlm_pursue(qlm_search *search)
{
    qlm_sample *s = &search->sample;
    const qlm_pool *pool = &search->pool;
    const size_t count = s->whole.count;
    size_t rows = count / QLM_SHORTER;
    int k, anchored = 0, positions = 0, windows = 0;
    for (k = 1; k <= qlm_summand_count; k++) {
        anchored |= qlm_is_anchored(s, k);
        windows |= s->lower[qlm_anchor_of(k)] != s->lower[qlm_anchor_of(1)];
    }
    for (k = 0; k < QLM_N; k++) positions |= qlm_role[k] == QLM_ROLE_POSITION;
    qlm_assemble(search, 0, count);
    if (anchored || windows) qlm_assemble(search, QLM_AFRESH | QLM_LOOSELY * windows, count);
    if (positions && qlm_summand_count > 1 &&
        (!pool->count || qlm_has_both_signs(pool->point) || qlm_leaves_a_pattern(s, pool->point)))
        qlm_assemble(search, QLM_AFRESH | QLM_SHARPLY, count);
    for (k = 0; k < QLM_REBUILDS && qlm_has_shaped_base(s) && qlm_is_in_want(search); k++)
        qlm_assemble(search, QLM_AFRESH | QLM_SHARPLY * (positions && k & 1), count);
    for (; qlm_frequency_count > qlm_summand_count && rows >= QLM_FEWEST_FIRST_ROWS; rows /= QLM_SHORTER)
        if (qlm_is_in_want(search)) qlm_assemble(search, QLM_AFRESH, rows);
    return pool->count ? qlm_mend(search) : QLM_PATTERN_LEFT;
}

/* Explores the sample, from the pool's best too, and then judges its best finds by the whole series. */
QLM_STATIC int qlm_explore_aside(qlm_search *search)
{
    qlm_sample *s = &search->sample;
    qlm_pool own = search->pool, sampled;
    int i, finished;
    s->view = &s->problem;
    search->pool.count = 0;
    search->candidate[0] = own.point[0];
    qlm_polish(search, own.count > 0, 10);
    finished = qlm_explore(search);
    sampled = search->pool;
    search->pool = own;
    s->view = &s->whole;
    for (i = 0; i < sampled.count && i < QLM_FINALISTS && sampled.point[i].cost <= 4 * sampled.point[0].cost; i++) {
        qlm_settle(search, &sampled.point[i], QLM_PLACING_ITERATIONS);
        qlm_submit(&search->pool, s, &sampled.point[i]);
    }
    return finished;
}

/* Fills the pool, which may hold the local fit. Returns whether the effort was enough. */
QLM_STATIC int qlm_find_minima(qlm_search *search)
{
    qlm_sample *s = &search->sample;
    const qlm_pool *pool = &search->pool;
    const int thinned = qlm_shortest_view(s)->count < s->rows, many = qlm_summand_count >= QLM_MANY_SUMMANDS;
    int caveats = QLM_PATTERN_LEFT, finished;
    qlm_real before;
    if (qlm_summand_count > 2 || (qlm_summand_count > 0 && qlm_frequency_count > 0)) {
        caveats = qlm_pursue(search);
        if (caveats & QLM_EFFORT_SPENT) return 0;
        if (!caveats && (many || (qlm_frequency_count && s->rows >= QLM_TELLING_ROWS))) return 1;
    } else if (!qlm_summand_count || !thinned) {
        return qlm_explore(search);
    }
    before = pool->count ? pool->point[0].cost : QLM_INF;
    finished = thinned ? qlm_explore_aside(search) : qlm_explore(search);
    finished |= many; /* it was only a last resort */
    if (!pool->count || !qlm_gains(s, pool->point[0].cost, before)) return finished || !caveats;
    caveats = qlm_mend(search);
    return !(caveats & QLM_EFFORT_SPENT) && (finished || !caveats);
}

/* A start of NaN is unknown. */
QLM_ENTRY void qlm_search_one(qlm_problem *p)
{
    qlm_search search;
    qlm_sample *s = &search.sample;
    qlm_finals finals;
    qlm_point *point = &finals.point;
    int j, enough, complete = 1, refusal = qlm_check_data(p, NULL, NULL);
    finals.full = *p;
    finals.full.start = finals.full.values = point->x;
    finals.full.result = &search.scratch;
    finals.full.failures = NULL;
    for (j = 0; j < QLM_N; j++) {
        const int unknown = p->start[j] != p->start[j] && !qlm_is_fixed(p, j);
        point->x[j] = unknown ? qlm_nearest_allowed(p, j, 0) : p->start[j];
        complete &= !unknown;
    }
    if (refusal || (refusal = qlm_check_start(&finals.full))) {
        qlm_refuse(p, refusal);
        return;
    }
    qlm_take_sample(s, p);
    search.pool.count = finals.count = 0;
    if (!complete && qlm_may_glance(p) && qlm_glance(&search, &finals.full, point)) {
        memcpy(p->values, point->x, sizeof point->x);
        *p->result = search.scratch;
        return;
    }
    if (qlm_summand_count) s->view = &s->whole;
    p->result->cost = QLM_NAN;
    p->result->status = (qlm_status)QLM_BAD_INPUT;

    /* The local fit comes first, so that the search is never worse. Among many summands, it waits for its verdict. */
    if (complete) {
        if (qlm_summand_count < QLM_MANY_SUMMANDS) qlm_fit_in_full(&search, &finals);
        search.candidate[0] = *point;
        qlm_polish(&search, 1, qlm_summand_count < QLM_MANY_SUMMANDS ? 5 : QLM_PATIENCE);
    }
    enough = qlm_find_minima(&search);
    qlm_try_signs(&search);
    qlm_fit_finalists(&search, &finals);
    if (!search.pool.count && !qlm_is_finite(p->result->cost)) qlm_fit_in_full(&search, &finals);

    memcpy(point->x, p->values, sizeof point->x);
    point->cost = p->result->sse;
    s->view = &s->whole;
    p->result->caveats =
        (unsigned char)(QLM_EFFORT_SPENT * !enough | QLM_PATTERN_LEFT * qlm_leaves_a_pattern(s, point));
    if (!p->result->status) qlm_name_rivals(&search, p, finals.minimum, finals.sse, finals.count);
}
