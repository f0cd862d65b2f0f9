/* ---- The best minima found so far ---- */

#define QLM_POOL 8
/* Costs this close belong to one minimum, or to its mirror image. */
#define QLM_ROUGH_TIE (QLM_FLOAT32 ? QLM_R(1e-3) : QLM_R(1e-4))
#define QLM_TIE (QLM_FLOAT32 ? QLM_R(1e-5) : QLM_R(1e-9))

typedef struct {
    qlm_point point[QLM_POOL]; /* lowest first */
    int count;
    qlm_real floor; /* costs below this are all rounding */
} qlm_pool;

QLM_INLINE int qlm_ties(qlm_real a, qlm_real b, qlm_real share, qlm_real floor)
{
    return QLM_LIBM(fabs)(a - b) <= share * (a < b ? a : b) + floor;
}

/* 1 for a frequency and -1 for a period: whether the parameter grows with the number of turns. */
QLM_COLD qlm_real qlm_sense(const qlm_sample *s, int j, const qlm_real *values)
{
    qlm_lane x[QLM_N], rows[4 * QLM_COLUMN_SLOTS];
    int k;
    for (k = 0; k < QLM_N; k++) x[k] = qlm_splat(values[k]);
    for (k = 0; k < 4 * QLM_COLUMN_SLOTS; k++)
        rows[k] = qlm_splat(k < 3 * QLM_COLUMNS ? s->lowest[k % QLM_COLUMN_SLOTS] : s->highest[k % QLM_COLUMN_SLOTS]);
    return qlm_any(qlm_lt(qlm_abs(qlm_guess(j, x, rows, qlm_splat(2))), qlm_abs(qlm_guess(j, x, rows, qlm_splat(1)))))
               ? -1
               : 1;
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
            if (qlm_role[j] == QLM_ROLE_FREQUENCY) sum += 50 * qlm_sense(s, j, x) * QLM_LIBM(log)(size + QLM_TINY);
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

/* Returns whether the point is a clear gain on all before it. */
QLM_STATIC int qlm_offer(qlm_pool *pool, const qlm_sample *s, const qlm_point *point)
{
    const qlm_real best = pool->count ? pool->point[0].cost : QLM_INF;
    int i, end = pool->count < QLM_POOL ? pool->count : QLM_POOL - 1;
    if (!qlm_is_finite(point->cost)) return 0;
    for (i = 0; i < pool->count; i++) {
        qlm_point *other = &pool->point[i];
        if (!qlm_ties(point->cost, other->cost, QLM_ROUGH_TIE, pool->floor) || !qlm_mirrors(point->x, other->x))
            continue;
        if (qlm_oddness(s, point->x) < qlm_oddness(s, other->x) - QLM_R(0.01))
            memcpy(other->x, point->x, sizeof other->x);
        return 0;
    }
    if (pool->count == QLM_POOL && !(point->cost < pool->point[end].cost)) return 0;
    pool->count = end + 1;
    for (i = end; i > 0 && point->cost < pool->point[i - 1].cost; i--) pool->point[i] = pool->point[i - 1];
    pool->point[i] = *point;
    return point->cost < best * (1 - 3 * QLM_ROUGH_TIE) - pool->floor;
}
