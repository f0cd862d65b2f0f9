/* ---- Rough fits of the search's candidates: by the loop, with no verdict ---- */

#define QLM_CANDIDATES 16
/* Steps of frequencies that are far out. Each leaves about a tenth of the way. */
#define QLM_FAR_STEPS 16

typedef struct {
    qlm_sample sample;
    qlm_pool pool;
    qlm_point candidate[QLM_CANDIDATES];
    qlm_result scratch;
} qlm_search;

QLM_INLINE void qlm_pose_roughly(qlm_search *search, qlm_point *point, qlm_problem *p)
{
    *p = *search->sample.view;
    p->start = p->values = point->x;
    p->rough = &point->cost;
    p->result = &search->scratch;
    point->cost = QLM_INF;
}

static void qlm_describe_candidate(const void *batch, size_t i, qlm_problem *p)
{
    qlm_search *search = *(qlm_search *const *)batch;
    qlm_pose_roughly(search, &search->candidate[i], p);
}

/* Fits take about half the iterations that they may. The true count would differ with the lane width. */
QLM_INLINE void qlm_allow(qlm_sample *s, int fits, int iterations, qlm_real tolerance)
{
    s->options.max_iterations = iterations;
    s->options.tolerance = tolerance;
    qlm_spend(s, fits * (1 + iterations / 2));
}

QLM_STATIC void qlm_fit_within(qlm_search *search, qlm_point *point, int iterations, qlm_real tolerance)
{
    qlm_problem p;
    qlm_allow(&search->sample, 1, iterations, tolerance);
    qlm_pose_roughly(search, point, &p);
    qlm_fit_checked(&p);
}

QLM_INLINE qlm_real qlm_rough_tolerance(const qlm_search *search) { return qlm_least_gain(&search->sample) / 100; }

QLM_INLINE void qlm_fit_roughly(qlm_search *search, qlm_point *point, int iterations)
{
    qlm_fit_within(search, point, iterations, qlm_rough_tolerance(search));
}

/* Fits the first candidates, and offers them to the pool. Returns whether one was a gain. */
QLM_STATIC int qlm_polish(qlm_search *search, int count, int iterations)
{
    int i, gained = 0;
    qlm_allow(&search->sample, count, iterations, qlm_rough_tolerance(search));
    if (qlm_is_stopped(search->sample.view, count * iterations / 2)) return 0; /* the lanes do not ask */
    qlm_fit_batch(&search, qlm_describe_candidate, 0, (size_t)count);
    for (i = 0; i < count; i++) gained |= qlm_submit(&search->pool, &search->sample, &search->candidate[i]);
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

/* Fits all but the frequencies. */
QLM_STATIC void qlm_fit_at_its_pitch(qlm_search *search, qlm_point *point, int iterations)
{
    qlm_sample *s = &search->sample;
    qlm_real lower[QLM_N], upper[QLM_N];
    int j;
    for (j = 0; j < QLM_N; j++) {
        lower[j] = s->lower[j], upper[j] = s->upper[j];
        if (qlm_role[j] == QLM_ROLE_FREQUENCY) s->lower[j] = s->upper[j] = point->x[j];
    }
    *point = qlm_solved(s, *point);
    qlm_fit_within(search, point, iterations, QLM_TIE / 100);
    memcpy(s->lower, lower, sizeof lower);
    memcpy(s->upper, upper, sizeof upper);
}

/* The undamped step and the cost's rounding error, from a careful pass. Returns the fall that the step promises. */
QLM_COLD qlm_real qlm_careful_step(qlm_sample *s, const qlm_real *values, qlm_real *step, qlm_real *noise)
{
    qlm_lane x[QLM_N], unit[QLM_N];
    qlm_mask movable[QLM_N];
    qlm_measurement m;
    qlm_request request;
    qlm_factor f;
    int j, passes = 0;
    for (j = 0; j < QLM_N; j++) {
        x[j] = qlm_splat(values[j]), unit[j] = qlm_splat(1);
        movable[j] = qlm_is_clear(s, j, values[j]) ? QLM_ALL : QLM_NONE;
    }
    memset(&request, 0, sizeof request);
    request.x = x, request.unit = unit;
    qlm_ask_least(&request, QLM_EPS);
    qlm_spend(s, 8);
    do qlm_measure(s->view, &request, &m);
    while (qlm_needs_other_units(&request, &m, ++passes));
    qlm_factor_root(&f, &m.root, movable, NULL, QLM_LOST);
    qlm_solve(&f, x);
    for (j = 0; j < QLM_N; j++) step[j] = qlm_first(x[j] * unit[j]);
    *noise = qlm_first(m.rounding.noise) + QLM_TIE * qlm_first(m.system.cost);
    return qlm_first(qlm_descent(&f));
}

/* A rough fit. Far from 0, the least change of a frequency swings its phase round many times, and the loop would have
   to follow every turn. So there the rest is fitted anew after each step, and the steps go on for as long as they
   shrink, which leaves the full fit less than a turn to go. */
QLM_STATIC void qlm_settle(qlm_search *search, qlm_point *point, int iterations)
{
    qlm_sample *s = &search->sample;
    qlm_real step[QLM_N], noise, promise, before = QLM_INF;
    qlm_point trial;
    int steps, tries, j;
    if (!qlm_is_far(s, point->x)) {
        qlm_fit_roughly(search, point, iterations);
        return;
    }
    qlm_fit_at_its_pitch(search, point, iterations);
    for (steps = 0; steps < QLM_FAR_STEPS && qlm_is_finite(point->cost); steps++, *point = trial) {
        promise = qlm_careful_step(s, point->x, step, &noise);
        if (promise <= QLM_EPS * point->cost || (promise <= noise && 2 * promise > before)) break;
        before = promise;
        trial.cost = QLM_INF;
        for (tries = 3; tries && !(trial.cost < point->cost + noise); tries--) {
            for (j = 0; j < QLM_N; j++)
                trial.x[j] = qlm_nearest_allowed(s->view, j, point->x[j] + step[j]), step[j] /= 4;
            qlm_fit_at_its_pitch(search, &trial, iterations);
        }
        if (!(trial.cost < point->cost + noise)) break;
    }
}

/* The phase half a turn on, within half a turn of 0. */
QLM_INLINE qlm_real qlm_opposite(const qlm_sample *s, int j, const qlm_real *x)
{
    const qlm_real half = qlm_value_for(s, j, x, QLM_PI), rest = QLM_LIBM(fmod)(x[j], 2 * half);
    return rest > 0 ? rest - half : rest + half;
}

/* Tries each negative parameter of the best minimum with the other sign, to find its plainest mirror image. */
QLM_STATIC void qlm_try_signs(qlm_search *search)
{
    int j, k;
    for (j = 0; j < QLM_N && search->pool.count; j++) {
        qlm_point point = search->pool.point[0];
        const int phase = qlm_role[j] == QLM_ROLE_PHASE;
        if (qlm_role[j] == QLM_ROLE_LINEAR || !(phase || point.x[j] < 0)) continue;
        for (k = 0; k <= phase; k++) {
            point.x[j] = phase ? qlm_opposite(&search->sample, j, point.x) : -point.x[j];
            search->candidate[k] = qlm_solved(&search->sample, point);
        }
        qlm_polish(search, 1 + phase, 10);
    }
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
