/* ---- The best minima found so far ---- */

#define QLM_POOL 8
/* Costs this close belong to one minimum, or to its mirror image. */
#define QLM_ROUGH_TIE (QLM_FLOAT32 ? QLM_R(1e-3) : QLM_R(1e-4))
#define QLM_TIE (QLM_FLOAT32 ? QLM_R(1e-5) : QLM_R(1e-9))
/* A minimum within this share of the best may be a rival. */
#define QLM_RIVAL_SHARE QLM_R(0.05)

typedef struct {
    qlm_point point[QLM_POOL]; /* lowest first */
    int count;
} qlm_pool;

QLM_INLINE int qlm_ties(qlm_real a, qlm_real b, qlm_real share, qlm_real floor)
{
    return QLM_LIBM(fabs)(a - b) <= share * (a < b ? a : b) + floor;
}

/* The share of the cost that is a clear gain: for a long series, a third of a row's. */
QLM_INLINE qlm_real qlm_least_gain(const qlm_sample *s)
{
    const qlm_real share = 1 / (3 * qlm_residual_count(s));
    return share > 3 * QLM_ROUGH_TIE ? 3 * QLM_ROUGH_TIE : share < 10 * QLM_TIE ? 10 * QLM_TIE : share;
}

QLM_INLINE int qlm_gains(const qlm_sample *s, qlm_real cost, qlm_real best)
{
    return cost < best * (1 - qlm_least_gain(s)) - qlm_cost_floor(s);
}

/* The cost by which minima are ranked, with the handicap of each frequency that was given no start. */
QLM_STATIC qlm_real qlm_merit(const qlm_sample *s, const qlm_real *x, qlm_real cost)
{
    qlm_real handicap = 0;
    int j;
    for (j = 0; qlm_frequency_count && j < QLM_N; j++)
        if (qlm_role[j] == QLM_ROLE_FREQUENCY && !qlm_is_known(s, j)) handicap += qlm_handicap(s, qlm_turning(s, j, x));
    return handicap > 0 ? cost * QLM_LIBM(exp)(handicap / qlm_residual_count(s)) : cost;
}

/* An angle is far from 0 if it begins this many times further out than it turns, as with Julian dates. */
#define QLM_FAR_OUT 4

QLM_INLINE int qlm_is_far(const qlm_sample *s, const qlm_real *x)
{
    int j, distant = 0;
    for (j = 0; qlm_frequency_count && j < QLM_N; j++)
        if (qlm_role[j] == QLM_ROLE_FREQUENCY && qlm_is_free(s, j))
            distant |= QLM_LIBM(fabs)(qlm_angle_at(j, x, s->lowest)) > QLM_FAR_OUT * qlm_turning(s, j, x);
    return distant;
}

/* Of equal minima, the one to report is nearest the start. With none, it has the lowest frequency, and then the most
   positive values: an alias 2% higher weighs as much as a negative height. */
QLM_STATIC qlm_real qlm_oddness(const qlm_sample *s, const qlm_real *x)
{
    qlm_real sum = 0;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real size = QLM_LIBM(fabs)(x[j]), start = s->start[j];
        if (start == start && start != 0) {
            sum += 4 * QLM_LIBM(fabs)(x[j] - start) / (size + QLM_LIBM(fabs)(start) + QLM_TINY);
        } else if (qlm_role[j] == QLM_ROLE_PHASE) {
            sum += size > QLM_PI ? QLM_R(0.01) * size : 0;
        } else {
            if (x[j] < 0) sum += qlm_role[j] == QLM_ROLE_LINEAR ? 1 : QLM_R(2.0);
            if (qlm_role[j] == QLM_ROLE_FREQUENCY) sum += 50 * QLM_LIBM(log)(qlm_turning(s, j, x) + QLM_TINY);
        }
    }
    return sum;
}

/* Whether a is b but for signs, phases and order, as when two peaks change places. */
QLM_STATIC int qlm_mirrors(const qlm_real *a, const qlm_real *b)
{
    int i, j;
    for (i = 0; i < QLM_N; i++) {
        int found = qlm_role[i] == QLM_ROLE_PHASE || qlm_role[i] == QLM_ROLE_LINEAR;
        for (j = 0; j < QLM_N && !found; j++)
            found = !(QLM_LIBM(fabs)(QLM_LIBM(fabs)(a[i]) - QLM_LIBM(fabs)(b[j])) > QLM_R(0.02) * QLM_LIBM(fabs)(b[j]));
        if (!found) return 0;
    }
    return 1;
}

/* Turns the point's cost into its merit, and returns whether that is a clear gain on all before it. */
QLM_STATIC int qlm_offer(qlm_pool *pool, const qlm_sample *s, qlm_point *point)
{
    const qlm_real best = pool->count ? pool->point[0].cost : QLM_INF;
    int i, end = pool->count < QLM_POOL ? pool->count : QLM_POOL - 1;
    if (!qlm_is_finite(point->cost)) return 0;
    point->cost = qlm_merit(s, point->x, point->cost);
    for (i = 0; i < pool->count; i++) {
        qlm_point *other = &pool->point[i];
        if (!qlm_ties(point->cost, other->cost, qlm_least_gain(s) / 3, qlm_cost_floor(s)) ||
            !qlm_mirrors(point->x, other->x))
            continue;
        if (qlm_oddness(s, point->x) < qlm_oddness(s, other->x) - QLM_R(0.01))
            memcpy(other->x, point->x, sizeof other->x);
        return 0;
    }
    if (pool->count == QLM_POOL && !(point->cost < pool->point[end].cost)) return 0;
    pool->count = end + 1;
    for (i = end; i > 0 && point->cost < pool->point[i - 1].cost; i--) pool->point[i] = pool->point[i - 1];
    pool->point[i] = *point;
    return qlm_gains(s, point->cost, best);
}
