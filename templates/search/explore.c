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

/* The point with its linear parameters solved, and its cost. */
QLM_STATIC qlm_point qlm_solved(qlm_sample *s, qlm_point point)
{
    static const unsigned char nothing[QLM_N] = {0};
    point.cost = QLM_INF;
    qlm_scan(s, point, nothing, 0, 1, &point);
    return point;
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
    for (move = qlm_move_count - 1; kind < 5 && move >= 0 && qlm_is_finite(point.cost); move--) {
        if (move >= qlm_guess_count) qlm_note_misfit(s, point.x);
        qlm_scan(s, point, qlm_moves[move], afresh || known < QLM_N, qlm_probes_for(s, qlm_moves[move], kind < 2),
                 &point);
    }
    return point;
}

/* A minimum with one feature moved elsewhere, though that raises the cost. */
QLM_STATIC qlm_point qlm_kick(qlm_sample *s, const qlm_point *minimum, int thorough)
{
    const unsigned char *moved = qlm_moves[qlm_random_below(s, (size_t)qlm_move_count)];
    const uint32_t bits = qlm_random_bits(s);
    qlm_point point = *minimum;
    point.cost = QLM_INF;
    qlm_scan(s, point, moved, thorough || bits & 1, qlm_probes_for(s, moved, thorough), &point);
    if (bits & 2) {
        point.cost = QLM_INF;
        qlm_scan(s, point, qlm_moves[qlm_random_below(s, (size_t)qlm_move_count)], bits >> 2 & 1, QLM_PROBES / 2,
                 &point);
    }
    return point;
}

/* The phase half a turn on, from -pi to pi. */
QLM_INLINE qlm_real qlm_opposite(qlm_real phase)
{
    const qlm_real rest = QLM_LIBM(fmod)(phase, 2 * QLM_PI);
    return rest > 0 ? rest - QLM_PI : rest + QLM_PI;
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
            point.x[j] = phase ? qlm_opposite(point.x[j]) : QLM_LIBM(fabs)(point.x[j]);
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
        idle++;
        if (qlm_polish(search, (size_t)count, 20 + 4 * free)) idle = hits = 0;
        for (i = 0; i < built && pool->count; i++)
            hits += qlm_ties(search->candidate[i].cost, pool->point[0].cost, 10 * QLM_ROUGH_TIE, pool->floor);
        /* A minimum that fresh candidates keep finding is trusted sooner. */
        if (idle >= (hits >= 2 + 2 * free ? 1 + free / 3 : 3 + 2 * free)) break;
        if (!free || (pool->count && pool->point[0].cost <= pool->floor)) break;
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
        if (qlm_role[j] == QLM_ROLE_LINEAR && QLM_LIBM(fabs)(given.x[j]) > largest)
            largest = QLM_LIBM(fabs)(given.x[j]);
    for (qlm_fit_checked(&once); !qlm_is_finite(point->cost) && lift < 1000; lift *= 10) {
        for (j = 0; j < QLM_N; j++) {
            const qlm_real raised = (given.x[j] > 0 || lift >= 1 ? QLM_LIBM(fabs)(given.x[j]) : 0) + lift * largest;
            if (qlm_role[j] == QLM_ROLE_LINEAR && raised <= search->sample.upper[j]) point->x[j] = raised;
        }
        qlm_fit_checked(&once);
    }
}
