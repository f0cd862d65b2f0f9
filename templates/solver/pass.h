/* ---- A pass over the points: what is asked, what comes back, and the units that it is made in ---- */

struct qlm_request {
    const qlm_lane *x;
    const qlm_lane *h; /* the q-probe's offsets, or NULL for ordinary slopes */
    qlm_lane *unit;    /* NULL; or the pass is a careful one, which multiplies each parameter's slopes by this */
#if QLM_WITH_LOSSES
    qlm_lane least; /* the floor on a robust loss's curvature */
#endif
};

/* What a careful pass learns of rounding, row by row. */
typedef struct {
    qlm_lane noise;                        /* what it can add to the cost */
    qlm_lane observation, residual, error; /* the largest of each, unweighted; the error is a residual's rounding */
} qlm_rounding;

/* Adds one lane of `part` to every lane of `sum`. */
QLM_COLD void qlm_add_rounding(qlm_rounding *sum, const qlm_rounding *part, int lane)
{
    sum->noise += QLM_AT(part->noise, lane);
    sum->observation = qlm_higher(qlm_splat(QLM_AT(part->observation, lane)), sum->observation);
    sum->residual = qlm_higher(qlm_splat(QLM_AT(part->residual, lane)), sum->residual);
    sum->error = qlm_higher(qlm_splat(QLM_AT(part->error, lane)), sum->error);
}

struct qlm_measurement {
    qlm_system system;
    /* From a careful pass only: */
    qlm_factor root;
    qlm_rounding rounding;
};

QLM_INLINE void qlm_clear_measurement(qlm_measurement *m, int careful)
{
    int j;
    m->system.cost = m->system.sse = m->system.floored = qlm_splat(0);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) m->system.g[j] = qlm_splat(0);
    QLM_UNROLL
    for (j = 0; j < QLM_TRIANGLE; j++) m->system.a[j] = qlm_splat(0);
    if (careful) {
        qlm_clear_factor(&m->root);
        memset(&m->rounding, 0, sizeof m->rounding);
    }
}

/* The squared norms of scaled columns are kept within this factor of 1, so that the ratio of two can be squared. */
#define QLM_WIDEST_SQUARE QLM_R(QLM_BY_TYPE(1e9, 1e77))

/* Changes a column's unit if its squared norm is out of that range, and says where. A square that has overflowed or
   vanished tells only which way to go, so it may take a few passes. */
QLM_COLD qlm_mask qlm_regauge(qlm_lane *unit, qlm_lane square)
{
    const qlm_lane tiny = qlm_splat(QLM_TINY), huge = qlm_splat(1 / QLM_TINY), before = *unit;
    const qlm_mask outside =
        qlm_lt(square, qlm_splat(1 / QLM_WIDEST_SQUARE)) | qlm_lt(qlm_splat(QLM_WIDEST_SQUARE), square);
    const qlm_lane better = before / qlm_sqrt(qlm_lower(qlm_higher(square, tiny), huge));
    *unit = qlm_select(outside, qlm_lower(qlm_higher(better, tiny), huge), before);
    return qlm_ne(*unit, before);
}

/* After a careful pass: whether it must be made again, with the units that this has changed to suit the columns. */
QLM_COLD int qlm_needs_other_units(const qlm_request *request, const qlm_measurement *m, int passes)
{
    enum { MOST_PASSES = 6 }; /* enough to cross the whole range of a real */
    int j, again = 0;
    if (passes == MOST_PASSES || qlm_any(qlm_ne(m->system.cost, m->system.cost))) return 0;
    for (j = 0; j < QLM_N; j++) again |= qlm_any(qlm_regauge(&request->unit[j], m->system.a[QLM_IJ(j, j)]));
    return again;
}
