/* ---- Summands that are to spare. One tends to shrink onto a row of noise, or to cancel another, and never to settle.
 * Among many summands the verdict on that takes seconds, and is a failure. ---- */

/* From this many on that matters, and scans of one parameter seldom gain on the pursuit. */
#define QLM_MANY_SUMMANDS 4
/* A summand that is worth fewer variances than this may be fitting noise. Among thousands of places and a few widths,
   noise gives up to about 25. */
#define QLM_WORTHY 50
/* The least share of a column that must be its own, in squares: for such a summand, and for any. Two peaks that are a
   width apart have about 1e-4. */
#define QLM_FAINT_PIVOT QLM_R(1e-2)
#define QLM_FRAIL_PIVOT QLM_R(QLM_BY_TYPE(1e-5, 1e-7))

/* The normal equations at a point, their factors, and the sum of squares of each summand by itself. */
typedef struct {
    qlm_measurement pass;
    qlm_factor factor;
    qlm_real size[QLM_N + 1];
} qlm_slopes_at;

QLM_INLINE qlm_real qlm_product(const qlm_slopes_at *at, int i, int j)
{
    return qlm_first(at->pass.system.a[QLM_EITHER(i, j)]);
}

QLM_STATIC void qlm_take_slopes(const qlm_sample *s, const qlm_real *values, qlm_slopes_at *at)
{
    qlm_lane x[QLM_N];
    qlm_mask movable[QLM_N];
    qlm_request request;
    int j;
    for (j = 0; j < QLM_N; j++) x[j] = qlm_splat(values[j]), movable[j] = qlm_is_free(s, j) ? QLM_ALL : QLM_NONE;
    memset(&request, 0, sizeof request);
    request.x = x;
    qlm_ask_least(&request, QLM_EPS);
    qlm_measure(s->view, &request, &at->pass);
    qlm_factor_normal(&at->factor, &at->pass.system, movable, NULL);
    memset(at->size, 0, sizeof at->size);
    for (j = 0; j < QLM_N; j++)
        if (qlm_traits[j] & QLM_HEIGHT) at->size[qlm_summand[j]] += qlm_product(at, j, j) * values[j] * values[j];
}

/* The variance with which parameter j is known, for residuals of variance 1. */
QLM_STATIC qlm_real qlm_variance_of(const qlm_slopes_at *at, int j)
{
    qlm_lane v[QLM_N];
    int i;
    for (i = 0; i < QLM_N; i++) v[i] = qlm_splat((qlm_real)(i == j));
    return qlm_first(at->factor.inverse[j]) > 0 ? qlm_first(qlm_inverse_form(&at->factor, v)) : QLM_INF;
}

/* The share of the cost that a spare summand can gain from noise. */
QLM_INLINE qlm_real qlm_noise_share(const qlm_sample *s) { return (QLM_WORTHY / 2) / qlm_residual_count(s); }

QLM_INLINE int qlm_is_unworthy(const qlm_sample *s, const qlm_slopes_at *at, qlm_real worth)
{
    return worth * qlm_residual_count(s) < QLM_WORTHY * qlm_first(at->pass.system.cost);
}

/* The summands with a column that is lost or nearly so. */
QLM_STATIC int qlm_count_frail(const qlm_sample *s, const qlm_slopes_at *at)
{
    unsigned char frail[QLM_N + 1] = {0};
    int j, count = 0;
    for (j = 0; j < QLM_N; j++) {
        const int k = qlm_summand[j];
        const qlm_real least = qlm_is_unworthy(s, at, at->size[k]) ? QLM_FAINT_PIVOT : QLM_FRAIL_PIVOT;
        if (!k || frail[k] || !qlm_is_free(s, j)) continue;
        count += frail[k] = !(qlm_first(at->factor.l[QLM_IJ(j, j)]) > least * qlm_product(at, j, j));
    }
    return count;
}

/* A frequency that is far out shares nearly all its column with the phase, however sound it is. */
QLM_INLINE int qlm_may_be_frail(const qlm_sample *s, const qlm_real *x)
{
    return qlm_summand_count >= QLM_MANY_SUMMANDS && !qlm_is_far(s, x);
}

/* Offers a minimum to the pool. A frail summand must gain more than noise can give it. */
QLM_STATIC int qlm_submit(qlm_pool *pool, qlm_sample *s, qlm_point *point)
{
    qlm_slopes_at at;
    if (qlm_may_be_frail(s, point->x) && qlm_is_finite(point->cost)) {
        qlm_spend(s, 1);
        qlm_take_slopes(s, point->x, &at);
        point->cost *= 1 + (qlm_real)qlm_count_frail(s, &at) * qlm_noise_share(s);
    }
    return qlm_offer(pool, s, point);
}
