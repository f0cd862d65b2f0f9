/* ---- The q-search: scans give candidates, the loop polishes them, and this goes on while it gains ---- */

#define QLM_CANDIDATES 16 /* in a round: half built anew, and half by a change to a minimum in the pool */
#define QLM_PROBES 16     /* in a scan */
#define QLM_MOST_ROUNDS 40

typedef struct {
    qlm_sample sample;
    qlm_pool pool;
    qlm_point candidate[QLM_CANDIDATES];
    qlm_result scratch;
} qlm_search;

static void qlm_describe_candidate(const void *batch, size_t i, qlm_problem *p)
{
    qlm_search *search = *(qlm_search *const *)batch;
    *p = search->sample.problem;
    p->start = p->values = search->candidate[i].x;
    p->rough = &search->candidate[i].cost;
    p->result = &search->scratch;
}

/* Returns whether one of them was a gain. */
QLM_STATIC int qlm_polish(qlm_search *search, size_t count, int iterations)
{
    size_t i;
    int gained = 0;
    for (i = 0; i < count; i++) search->candidate[i].cost = QLM_INF;
    search->sample.options.max_iterations = iterations;
    search->sample.options.tolerance = QLM_ROUGH_TIE / 30;
    qlm_fit_batch(&search, qlm_describe_candidate, 0, count);
    for (i = 0; i < count; i++) gained |= qlm_offer(&search->pool, &search->sample, &search->candidate[i]);
    return gained;
}

/* A frequency fits only within a turn over the whole series, so a thorough scan steps more finely than that. */
QLM_STATIC int qlm_probes_for(const qlm_sample *s, const unsigned char *moved, int thorough)
{
    int j;
    for (j = 0; thorough && j < QLM_N; j++)
        if (moved[j] && qlm_role[j] == QLM_ROLE_FREQUENCY && s->lower[j] < s->upper[j])
            return QLM_PROBES * (2 + (int)(s->rows < 4096 ? s->rows : 4096) / 6);
    return QLM_PROBES;
}

/* From the start, dilated or with its gaps filled, or from guesses alone; then a sweep of scans. */
QLM_STATIC qlm_point qlm_build_candidate(qlm_sample *s, int kind)
{
    const int afresh = kind & 1;
    qlm_point point;
    int move, j, known = 0;
    for (j = 0; j < QLM_N; j++) known += (point.x[j] = s->start[j]) == s->start[j] || qlm_role[j] == QLM_ROLE_LINEAR;
    point.cost = QLM_INF;
    qlm_note_misfit(s, NULL);
    if (kind == 0 && known == QLM_N) point = qlm_solved(s, point);
    if (kind % 4 == 0 && known < QLM_N) {
        unsigned char gaps[QLM_N];
        for (j = 0; j < QLM_N; j++) gaps[j] = s->start[j] != s->start[j];
        qlm_scan(s, point, gaps, 0, QLM_PROBES, &point);
    }
    if (!qlm_is_finite(point.cost)) qlm_scan(s, point, NULL, afresh, QLM_PROBES, &point);
    /* Sweeps tend to end in the same place, so some candidates go without. */
    for (move = QLM_MOVES - 1; kind < 5 && move >= 0 && qlm_is_finite(point.cost); move--) {
        if (move >= QLM_GUESSES) qlm_note_misfit(s, point.x);
        qlm_scan(s, point, qlm_moves[move], afresh || known < QLM_N, qlm_probes_for(s, qlm_moves[move], kind < 2), &point);
    }
    return point;
}

/* A minimum with one feature moved elsewhere, though that raises the cost. */
QLM_STATIC qlm_point qlm_kick(qlm_sample *s, const qlm_point *minimum, int thorough)
{
    const unsigned char *moved = qlm_moves[qlm_random_below(s, QLM_MOVES)];
    const uint32_t bits = qlm_random_bits(s);
    qlm_point point = *minimum;
    point.cost = QLM_INF;
    qlm_scan(s, point, moved, thorough || bits & 1, qlm_probes_for(s, moved, thorough), &point);
    if (bits & 2) {
        point.cost = QLM_INF;
        qlm_scan(s, point, qlm_moves[qlm_random_below(s, QLM_MOVES)], bits >> 2 & 1, QLM_PROBES / 2, &point);
    }
    return point;
}

/* Tries each negative parameter of the best minimum with the other sign, to find its plainest mirror image. */
QLM_STATIC void qlm_try_signs(qlm_search *search)
{
    int j, k;
    for (j = 0; j < QLM_N && search->pool.count; j++) {
        qlm_point point = search->pool.point[0];
        const int phase = qlm_role[j] == QLM_ROLE_PHASE;
        if (qlm_role[j] == QLM_ROLE_LINEAR || !(phase || point.x[j] < 0)) continue;
        for (k = 0; k < 2; k++) {
            point.x[j] = phase ? QLM_LIBM(remainder)(point.x[j] + QLM_PI, 2 * QLM_PI) : QLM_LIBM(fabs)(point.x[j]);
            search->candidate[k] = qlm_solved(&search->sample, point);
        }
        qlm_polish(search, phase ? 2 : 1, 10);
    }
}

QLM_STATIC void qlm_explore(qlm_search *search)
{
    qlm_sample *s = &search->sample;
    qlm_pool *pool = &search->pool;
    int round, i, free = 0, idle = 0, hits = 0;
    for (i = 0; i < QLM_N; i++) free += qlm_role[i] != QLM_ROLE_LINEAR && s->lower[i] < s->upper[i];
    for (round = 0; round < QLM_MOST_ROUNDS; round++) {
        const int built = !free ? 1 : pool->count ? QLM_CANDIDATES / 2 : QLM_CANDIDATES;
        const int count = free ? QLM_CANDIDATES : 1;
        for (i = 0; i < built; i++) search->candidate[i] = qlm_build_candidate(s, i % (QLM_CANDIDATES / 2));
        if (built < count) qlm_note_misfit(s, pool->point[0].x);
        for (; i < count; i++) {
            const size_t which = i % 4 == 3 ? qlm_random_below(s, (size_t)pool->count) : 0;
            /* The first only goes on, in case the last polish ran out of iterations. */
            search->candidate[i] = i == built ? pool->point[qlm_random_below(s, (size_t)(pool->count + 1) / 2)]
                                              : qlm_kick(s, &pool->point[which], i == built + 1);
        }
        if (qlm_polish(search, (size_t)count, 20 + 4 * free)) idle = hits = 0;
        else idle++;
        for (i = 0; i < built && pool->count; i++)
            hits += qlm_ties(search->candidate[i].cost, pool->point[0].cost, 10 * QLM_ROUGH_TIE, pool->floor);
        /* A minimum that fresh candidates keep finding is trusted sooner. */
        if (!free || (pool->count && pool->point[0].cost <= pool->floor) || idle >= (hits >= 2 + 2 * free ? 1 + free / 3 : 3 + 2 * free)) break;
    }
    qlm_try_signs(search);
}

/* Under the Poisson loss, raises linear parameters until no expected count is negative. */
QLM_COLD void qlm_make_feasible(qlm_search *search, const qlm_problem *p, qlm_point *point)
{
    const qlm_point given = *point;
    qlm_options options = *p->options;
    qlm_problem once = *p;
    qlm_real largest = QLM_TINY, lift = QLM_R(1e-4);
    int j;
    options.max_iterations = 0;
    once.options = &options;
    once.start = once.values = point->x;
    once.rough = &point->cost;
    once.result = &search->scratch;
    for (j = 0; j < QLM_N; j++)
        if (qlm_role[j] == QLM_ROLE_LINEAR && QLM_LIBM(fabs)(given.x[j]) > largest) largest = QLM_LIBM(fabs)(given.x[j]);
    for (qlm_fit_checked(&once); !qlm_is_finite(point->cost) && lift < 1000; lift *= 10) {
        for (j = 0; j < QLM_N; j++) {
            const qlm_real raised = (lift < 1 ? given.x[j] > 0 ? given.x[j] : 0 : QLM_LIBM(fabs)(given.x[j])) + lift * largest;
            if (qlm_role[j] == QLM_ROLE_LINEAR && raised <= search->sample.upper[j]) point->x[j] = raised;
        }
        qlm_fit_checked(&once);
    }
}

/* Whether a full fit should replace the best one so far. One that did not converge must be clearly lower. */
QLM_STATIC int qlm_is_better(const qlm_search *search, const qlm_real *values, const qlm_problem *p)
{
    const qlm_result *own = &search->scratch, *best = p->result;
    if (!qlm_is_finite(best->cost)) return qlm_is_finite(own->cost) || (int)best->status != QLM_NOT_FINITE;
    if (own->status && !best->status) return own->cost < QLM_R(0.95) * best->cost - search->pool.floor;
    if (!qlm_ties(own->cost, best->cost, QLM_TIE, search->pool.floor)) return own->cost < best->cost;
    if (!own->status != !best->status) return !own->status;
    return qlm_oddness(&search->sample, values) < qlm_oddness(&search->sample, p->values) - QLM_R(0.01);
}

/* Rivals are other minima that the data can hardly tell from the best. */
QLM_STATIC void qlm_name_rivals(const qlm_problem *p, const qlm_point *minima, const qlm_real *sse, int count, qlm_real floor,
                                qlm_real *rivals)
{
    const qlm_result *r = p->result;
    const int known = p->options->absolute_sigma || (int)p->options->loss == QLM_POISSON;
    const qlm_real noise = 9 * (known ? 1 : r->dof ? r->cost / (qlm_real)(ptrdiff_t)r->dof : 0), share = QLM_R(0.05) * r->cost;
    qlm_real slack[QLM_N];
    int i, k, j, named = 0;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real variance = r->covariance[j * QLM_N + j];
        slack[j] = variance >= 0 ? QLM_R(0.1) * QLM_LIBM(sqrt)(variance) : 0;
    }
    for (i = 0; i < count && named < QLM_RIVALS; i++) {
        int same = !(minima[i].cost <= r->cost + (noise > share ? noise : share) + floor) ||
                   (qlm_ties(minima[i].cost, r->cost, QLM_ROUGH_TIE, floor) && qlm_mirrors(minima[i].x, p->values, slack));
        for (k = 0; k < i; k++)
            same |= qlm_ties(minima[i].cost, minima[k].cost, 100 * QLM_TIE, floor) && qlm_mirrors(minima[i].x, minima[k].x, slack);
        if (same) continue;
        memcpy(rivals + named * (QLM_N + 1), minima[i].x, sizeof minima[i].x);
        rivals[named++ * (QLM_N + 1) + QLM_N] = sse[i];
    }
}

/* The rounding error of a cost that should be 0. */
QLM_STATIC qlm_real qlm_cost_floor(qlm_sample *s)
{
    qlm_real sum = 0;
    size_t i;
    qlm_evaluate_probed(&s->problem, s->start, NULL, NULL, s->misfit, NULL, NULL);
    for (i = 0; i < s->problem.count * QLM_OUTPUTS; i++) {
        const qlm_real error = 16 * QLM_EPS * s->misfit[i] / s->sigma[i];
        if (qlm_is_finite(error * error)) sum += error * error;
    }
    return sum + QLM_TINY;
}

/* A start of NaN is unknown. `rivals` is NULL, or has QLM_RIVALS rows for (values, sse). */
QLM_STATIC void qlm_search_one(qlm_problem *p, qlm_real *rivals)
{
    qlm_search search;
    qlm_sample *s = &search.sample;
    qlm_point point, minima[QLM_POOL + 1];
    qlm_real sse[QLM_POOL + 1];
    qlm_problem full;
    int i, j, found = 0, complete = 1, refusal = qlm_check_data(p, NULL);
    full = *p;
    full.start = full.values = point.x;
    full.result = &search.scratch;
    full.failures = NULL;
    for (j = 0; j < QLM_N; j++) {
        const int unknown = p->start[j] != p->start[j] && !qlm_is_fixed(p, j);
        point.x[j] = !unknown ? p->start[j] : p->lower[j] > 0 ? p->lower[j] : p->upper[j] < 0 ? p->upper[j] : 0;
        complete &= !unknown;
    }
    if (refusal || (refusal = qlm_check_start(&full))) {
        qlm_refuse(p, refusal);
        return;
    }
    qlm_take_sample(s, p);
    search.pool.count = 0;
    search.pool.floor = qlm_cost_floor(s);
    p->result->cost = QLM_NAN;
    p->result->status = (qlm_status)QLM_BAD_INPUT;

    /* The local fit comes first, so that the search is never worse. */
    for (i = complete ? -1 : 0; i < QLM_POOL; i++) {
        if (i == 0) qlm_explore(&search);
        if (i >= 0 && i < search.pool.count) {
            /* Only those near the best are worth a full fit, but a sample ranks them less surely. */
            const int exact = s->problem.count == s->rows && !p->measure && s->options.loss == p->options->loss;
            point = search.pool.point[i];
            if (i > 0 && !p->result->status && point.cost > search.pool.point[0].cost * (exact || i > 2 ? 1 + QLM_R(0.05) + 12 / (qlm_real)(int)s->problem.count : 4) + search.pool.floor) break;
            if ((int)p->options->loss == QLM_POISSON) qlm_make_feasible(&search, &full, &point);
            full.warm = 1;
        } else if (i > 0 || (i == 0 && complete)) {
            break;
        }
        qlm_fit_checked(&full);
        point.cost = search.scratch.cost;
        if ((int)search.scratch.status == QLM_INTERRUPTED || qlm_is_better(&search, point.x, p)) {
            memcpy(p->values, point.x, sizeof point.x);
            *p->result = search.scratch;
            if ((int)p->result->status == QLM_INTERRUPTED) return;
        }
        if (!search.scratch.status) sse[found] = search.scratch.sse, minima[found++] = point;
        if (i < 0) {
            search.candidate[0] = point;
            qlm_polish(&search, 1, 5);
        }
    }
    if (rivals && !p->result->status) qlm_name_rivals(p, minima, sse, found, search.pool.floor, rivals);
}
