/* ---- From the pool to the answer: full fits on all the data, and the best of them ---- */

/* Iterations in which a regular minimum is reached from a rough one, even where summands overlap. */
#define QLM_REGULAR_ITERATIONS 40
/* What the verdict on an irregular ending was seen to cost, in plain passes. */
#define QLM_FAILING_PASSES (200L * QLM_N * QLM_N)
/* A fit that has not converged must be this much lower to be preferred. */
#define QLM_CLEARLY_LOWER (1 - QLM_RIVAL_SHARE)

/* The full fits of a search. `full` starts from `point`, and the best so far is the answer of the given problem. */
typedef struct {
    qlm_problem full;
    qlm_point point, minimum[QLM_POOL + 1]; /* those that converged */
    qlm_real sse[QLM_POOL + 1];
    int count;
} qlm_finals;

QLM_STATIC int qlm_is_better(const qlm_search *search, const qlm_real *values)
{
    const qlm_sample *s = &search->sample;
    const qlm_result *own = &search->scratch, *best = s->given->result;
    qlm_real merit, to_beat;
    if (!qlm_is_finite(best->cost)) return qlm_is_finite(own->cost) || (int)best->status != QLM_NOT_FINITE;
    merit = qlm_merit(s, values, own->cost), to_beat = qlm_merit(s, s->given->values, best->cost);
    if (own->status && !best->status) return merit < QLM_CLEARLY_LOWER * to_beat - qlm_cost_floor(s);
    if (!qlm_ties(merit, to_beat, QLM_TIE, qlm_cost_floor(s))) return merit < to_beat;
    if (!own->status != !best->status) return !own->status;
    return qlm_oddness(s, values) < qlm_oddness(s, s->given->values) - QLM_R(0.01);
}

QLM_STATIC void qlm_fit_in_full(qlm_search *search, qlm_finals *finals)
{
    const qlm_problem *p = search->sample.given;
    qlm_fit_checked(&finals->full);
    finals->point.cost = search->scratch.cost;
    if (qlm_is_better(search, finals->point.x)) {
        memcpy(p->values, finals->point.x, sizeof finals->point.x);
        *p->result = search->scratch;
    }
    if (search->scratch.status) return;
    finals->sse[finals->count] = search->scratch.sse;
    finals->minimum[finals->count++] = finals->point;
}

/* A frequency that is far out must be settled under the true loss first. That, and a point that has come all the way
   from guesses, cannot be a start that happens to lie on a ridge, and so the full fit need not move. */
QLM_STATIC void qlm_fit_finalist(qlm_search *search, qlm_finals *finals, int i)
{
    qlm_sample *s = &search->sample;
    const int distant = qlm_is_far(s, search->pool.point[i].x);
    int j, guessed = 1;
    for (j = 0; j < QLM_N; j++) guessed &= !qlm_is_known(s, j) || !qlm_is_free(s, j);
    finals->point = search->pool.point[i];
    qlm_sort_summands(s, &finals->point);
    finals->full.warm = distant || guessed ? QLM_START_WARM : QLM_START_COLD;
    if (qlm_is_poisson(finals->full.options)) qlm_make_feasible(search, &finals->full, &finals->point);
    if (distant) {
        qlm_take_options(s, finals->full.options);
        qlm_settle(search, &finals->point, QLM_PATIENCE);
    }
    qlm_fit_in_full(search, finals);
}

/* Only minima near the best are worth a full fit. They are ranked less surely by a sample, or by another cost. */
QLM_INLINE int qlm_is_within_reach(const qlm_search *search, int i)
{
    const qlm_sample *s = &search->sample;
    const qlm_problem *p = s->given;
    const int exact = s->view->count >= s->rows && !qlm_is_whitened(p) && !qlm_is_poisson(p->options);
    const qlm_real reach = exact || i > 2 ? 1 + QLM_RIVAL_SHARE + 12 / qlm_residual_count(s) : 4;
    return search->pool.point[i].cost <= reach * search->pool.point[0].cost + qlm_cost_floor(s);
}

/* Whether the slopes promise no more, with no summand frail. */
QLM_COLD int qlm_is_at_rest(qlm_sample *s, const qlm_point *point)
{
    qlm_mask inside[QLM_N];
    qlm_slopes_at at;
    int j;
    qlm_take_slopes(s, point->x, &at);
    if (qlm_count_frail(s, &at)) return 0;
    for (j = 0; j < QLM_N; j++) inside[j] = qlm_is_clear(s, j, point->x[j]) ? QLM_ALL : QLM_NONE;
    qlm_factor_normal(&at.factor, &at.pass.system, inside, NULL);
    return qlm_first(qlm_descent(&at.factor)) <= QLM_ROUGH_TIE / 100 * point->cost + qlm_cost_floor(s);
}

/* Whether the loop soon comes to rest from a point. */
QLM_INLINE int qlm_is_regular(qlm_search *search, qlm_point point)
{
    qlm_sample *s = &search->sample;
    if (qlm_is_far(s, point.x) || point.cost <= qlm_cost_floor(s)) return 1;
    qlm_fit_within(search, &point, QLM_REGULAR_ITERATIONS, QLM_TIE / 10);
    return qlm_is_at_rest(s, &point);
}

/* Where a failure is dear, only regular minima follow one. Among many summands an irregular best is fitted last, and
   only if it is lower than noise could make it. */
QLM_STATIC void qlm_fit_finalists(qlm_search *search, qlm_finals *finals)
{
    const qlm_pool *pool = &search->pool;
    const qlm_result *best = search->sample.given->result;
    const int dear =
        search->sample.given->count > (size_t)(QLM_EFFORT / QLM_CASUAL / QLM_ROW_WORK / QLM_FAILING_PASSES);
    int i, first = -1; /* the best one to have converged */
    int waiting = 0;
    for (i = 0; i < pool->count && (best->status || i == 0 || qlm_is_within_reach(search, i)); i++) {
        const int converged = finals->count;
        const int wary = qlm_summand_count >= QLM_MANY_SUMMANDS || (i > 0 && (qlm_has_integrals || (dear && !converged)));
        if (!wary || qlm_is_regular(search, pool->point[i]))
            qlm_fit_finalist(search, finals, i);
        else
            waiting |= i == 0;
        if (first < 0 && finals->count > converged) first = i;
    }
    if (waiting && (first < 0 || pool->point[0].cost < QLM_CLEARLY_LOWER * pool->point[first].cost ||
                    pool->point[0].cost * (1 + qlm_noise_share(&search->sample)) < pool->point[first].cost))
        qlm_fit_finalist(search, finals, 0);
}
