/* ---- A pass over the points: the cost, J'r and J'J together, with no Jacobian kept ---- */

struct qlm_request {
    const qlm_lane *x;
    const qlm_lane *h; /* the q-probe's offsets, or NULL for ordinary slopes */
    qlm_lane least;    /* the floor on a robust loss's curvature */
    int careful;       /* also rotate the rows into a triangular factor */
};

struct qlm_measurement {
    qlm_system system;
    /* From a careful pass only: */
    qlm_factor root;
    qlm_lane largest_observation, largest_residual;
};

/* Adds rows `from` to `to` of A and g. The sums stay in registers, so a large model takes several sweeps. */
QLM_INLINE void qlm_sweep(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, int plain,
                          const int from, const int to)
{
    qlm_lane square = qlm_splat(0), g[QLM_N], a[QLM_TRIANGLE];
    int i, j;
    if (from == to) return;
    QLM_UNROLL
    for (i = from; i < to; i++) {
        g[i] = qlm_splat(0);
        QLM_UNROLL
        for (j = 0; j <= i; j++) a[QLM_IJ(i, j)] = qlm_splat(0);
    }
    for (; count; count--, rows += QLM_ROW) {
        const qlm_lane r = rows[0] - rows[1];
        if (from == 0) square += r * r;
        QLM_UNROLL
        for (i = from; i < to; i++) {
            g[i] += rows[2 + i] * r;
            QLM_UNROLL
            for (j = 0; j <= i; j++) a[QLM_IJ(i, j)] += rows[2 + i] * rows[2 + j];
        }
    }
    if (from == 0 && plain) s->sse = s->cost += square;
    QLM_UNROLL
    for (i = from; i < to; i++) {
        s->g[i] += g[i];
        QLM_UNROLL
        for (j = 0; j <= i; j++) s->a[QLM_IJ(i, j)] += a[QLM_IJ(i, j)];
    }
}

#if defined(__AVX512F__) || defined(__aarch64__)
#define QLM_SUMS_IN_REGISTERS 26
#else
#define QLM_SUMS_IN_REGISTERS 12
#endif

QLM_STATIC void qlm_accumulate(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, int plain)
{
    enum { SUMS = QLM_TRIANGLE + QLM_N + 1 };
    if (QLM_LANES == 1 || QLM_N > 10 || SUMS <= QLM_SUMS_IN_REGISTERS) {
        qlm_sweep(s, rows, count, plain, 0, QLM_N);
    } else if (SUMS <= 2 * QLM_SUMS_IN_REGISTERS) {
        qlm_sweep(s, rows, count, plain, 0, (2 * QLM_N + 1) / 3);
        qlm_sweep(s, rows, count, plain, (2 * QLM_N + 1) / 3, QLM_N);
    } else {
        qlm_sweep(s, rows, count, plain, 0, QLM_N / 2);
        qlm_sweep(s, rows, count, plain, QLM_N / 2, QLM_N - 2);
        qlm_sweep(s, rows, count, plain, QLM_N - 2, QLM_N);
    }
}

QLM_INLINE void qlm_clear_measurement(qlm_measurement *m, int careful)
{
    int j;
    m->system.cost = m->system.sse = m->largest_observation = m->largest_residual = qlm_splat(0);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) m->system.g[j] = qlm_splat(0);
    QLM_UNROLL
    for (j = 0; j < QLM_TRIANGLE; j++) m->system.a[j] = qlm_splat(0);
    if (careful) qlm_clear_factor(&m->root);
}

QLM_COLD void qlm_note_observations(qlm_measurement *m, const qlm_lane *rows, size_t count, const qlm_lane *weights)
{
    size_t i;
    for (i = 0; i < count; i++, rows += QLM_ROW)
        m->largest_observation = qlm_higher(qlm_abs(weights ? rows[1] * weights[i] : rows[1]), m->largest_observation);
}

QLM_COLD void qlm_rotate_rows(qlm_measurement *m, const qlm_lane *rows, size_t count)
{
    qlm_lane row[QLM_N + 1];
    int j;
    for (; count; count--, rows += QLM_ROW) {
        /* A fixed parameter's slope may be anything; J'J still shows a free one that is not finite. */
        for (j = 0; j < QLM_N; j++) row[j] = qlm_select(qlm_finite(rows[2 + j]), rows[2 + j], qlm_splat(0));
        row[QLM_N] = rows[0] - rows[1];
        m->largest_residual = qlm_higher(qlm_abs(row[QLM_N]), m->largest_residual);
        qlm_absorb(&m->root, row, qlm_splat(1), NULL);
    }
}

QLM_STATIC void qlm_add_rows(const qlm_options *o, const qlm_request *request, qlm_measurement *m, qlm_lane *rows,
                             size_t count, const qlm_lane *weights)
{
    const int plain = (int)o->loss == QLM_LINEAR;
    if (request->careful) qlm_note_observations(m, rows, count, weights);
    if (weights || !plain) qlm_weigh(o, rows, QLM_ROW, count, weights, request->least, &m->system.cost, &m->system.sse);
    qlm_accumulate(&m->system, rows, count, plain);
    if (request->careful) qlm_rotate_rows(m, rows, count);
}

QLM_INLINE void qlm_model_rows(const qlm_request *request, const qlm_loose *const *columns, size_t count,
                               qlm_lane *rows)
{
#if QLM_HAS_Q
    if (request->h) {
        qlm_q_slopes(request->x, request->h, columns, count, rows);
        return;
    }
#endif
    qlm_slopes(request->x, columns, count, rows);
}

/* Points a kernel at the next rows of one fit, a point in each lane, and says how many vectors there are.
   A last, short vector is copied to `spare` and padded with its last point. */
QLM_STATIC size_t qlm_next_block(const qlm_problem *p, size_t row, const qlm_loose **columns, qlm_lane *spare)
{
    const size_t left = p->count - row, whole = left / QLM_LANES;
    size_t l;
    int c;
    for (c = 0; c < QLM_COLUMNS; c++) {
        if (whole) {
            columns[c] = (const qlm_loose *)(p->column[c] + row);
        } else {
            for (l = 0; l < QLM_LANES; l++) QLM_AT(spare[c], l) = p->column[c][row + (l < left ? l : left - 1)];
            columns[c] = (const qlm_loose *)&spare[c];
        }
    }
    return whole == 0 ? 1 : whole < QLM_BLOCK ? whole : QLM_BLOCK;
}

/* Adds up the lanes, so that each holds the whole fit. */
QLM_STATIC void qlm_join_lanes(qlm_measurement *m, int careful)
{
    int j;
    m->system.cost = qlm_total(m->system.cost);
    m->system.sse = qlm_total(m->system.sse);
    for (j = 0; j < QLM_N; j++) m->system.g[j] = qlm_total(m->system.g[j]);
    for (j = 0; j < QLM_TRIANGLE; j++) m->system.a[j] = qlm_total(m->system.a[j]);
    if (careful && QLM_LANES > 1) {
        const qlm_factor parts = m->root;
        const qlm_lane observation = m->largest_observation, residual = m->largest_residual;
        qlm_clear_factor(&m->root);
        for (j = 0; j < QLM_LANES; j++) {
            qlm_absorb_factor(&m->root, &parts, j, NULL);
            m->largest_observation = qlm_higher(qlm_splat(QLM_AT(observation, j)), m->largest_observation);
            m->largest_residual = qlm_higher(qlm_splat(QLM_AT(residual, j)), m->largest_residual);
        }
    }
}

QLM_STATIC int qlm_measure_points(const qlm_problem *p, const qlm_request *request, qlm_measurement *m)
{
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW], weights[QLM_BLOCK * QLM_OUTPUTS], spare[QLM_COLUMN_SLOTS];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    size_t row, count, i;
    qlm_clear_measurement(m, request->careful);
    for (row = 0; row < p->count; row += count * QLM_LANES) {
        const int weighted = qlm_is_weighted(p), padded = p->count - row < QLM_LANES;
        count = qlm_next_block(p, row, columns, spare);
        qlm_model_rows(request, columns, count, rows);
        if (weighted)
            for (i = 0; i < count * QLM_OUTPUTS; i++)
                weights[i] = qlm_weights(p, row + i / QLM_OUTPUTS * QLM_LANES, i % QLM_OUTPUTS);
        else if (padded)
            for (i = 0; i < QLM_OUTPUTS; i++)
                weights[i] = qlm_select(qlm_mask_of((1u << (p->count - row)) - 1), qlm_splat(1), qlm_splat(0));
        qlm_add_rows(p->options, request, m, rows, count * QLM_OUTPUTS, weighted || padded ? weights : NULL);
    }
    qlm_join_lanes(m, request->careful);
    return 0;
}

QLM_INLINE int qlm_measure(const qlm_problem *p, const qlm_request *request, qlm_measurement *m)
{
    return p->measure ? p->measure(p, request, m) : qlm_measure_points(p, request, m);
}
