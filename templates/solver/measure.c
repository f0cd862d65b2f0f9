/* ---- Making a pass: the cost, J'r and J'J together, with no Jacobian kept ---- */

/* Rewrites `count` rows of `width` lanes as (residual, 0, slopes). `weights` is NULL, or 1/sigma with 0
   for a row that is left out. A loss other than the linear one adds to the cost and sse here. */
QLM_INLINE void qlm_weigh_rows(const qlm_options *o, const qlm_request *request, qlm_system *system,
                               qlm_lane *restrict rows, size_t width, size_t count, const qlm_lane *weights)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane sums[3] = {zero, zero, zero};
    size_t i, j;
    for (i = 0; i < count; i++, rows += width) {
        qlm_lane weight = weights ? weights[i] : qlm_splat(1), r = (rows[0] - rows[1]) * weight;
        /* Selected, not multiplied by 0, because a row that is left out may hold NaN. */
        const qlm_mask used = weights ? qlm_ne(weight, zero) : QLM_ALL;
        qlm_apply_loss(o, request, rows, used, &r, &weight, sums);
        rows[0] = qlm_where(used, r);
        rows[1] = zero;
        QLM_UNROLL
        for (j = 2; j < QLM_ROW; j++) rows[j] = qlm_where(used, rows[j] * weight);
        if (width > QLM_ROW) rows[QLM_ROW] = qlm_where(used, rows[QLM_ROW] * weight);
    }
    if (qlm_is_linear(o)) return;
    system->cost += sums[0];
    system->sse += sums[1];
    system->floored += sums[2];
}

/* With vectors, the commonest cases have loops of their own. */
QLM_STATIC void qlm_weigh(const qlm_options *o, const qlm_request *request, qlm_system *system, qlm_lane *restrict rows,
                          size_t width, size_t count, const qlm_lane *weights)
{
    if (QLM_LANES > 1 && width == QLM_ROW && qlm_is_linear(o) && weights)
        qlm_weigh_rows(o, request, system, rows, QLM_ROW, count, weights);
    else if (QLM_LANES > 1 && width == QLM_ROW && qlm_is_poisson(o) && !weights)
        qlm_weigh_rows(o, request, system, rows, QLM_ROW, count, NULL);
    else
        qlm_weigh_rows(o, request, system, rows, width, count, weights);
}

/* Weighs a row in place, and rotates it into the root. Its rounding error is what the last digits of its two sides
   and of the parameters are worth. A residual within that counts as 0, or the last digit of one huge or pinned row
   would drown all the others. */
QLM_STATIC void qlm_add_carefully(const qlm_options *o, const qlm_request *request, qlm_measurement *m, qlm_lane *row,
                                  const qlm_lane *weight)
{
    const qlm_lane zero = qlm_splat(0);
    const qlm_mask used = weight ? qlm_ne(*weight, zero) : QLM_ALL;
    qlm_rounding *rounding = &m->rounding;
    qlm_lane error = QLM_EPS * qlm_abs(row[0]) + QLM_EPS * qlm_abs(row[1]), copy[QLM_ROW + 1];
    qlm_mask met;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane term = qlm_abs(row[2 + j] * request->x[j]);
        error += qlm_select(qlm_finite(term), QLM_EPS * term, zero);
        copy[2 + j] = row[2 + j] * request->unit[j];
    }
    met = qlm_lt(qlm_abs(row[0] - row[1]), error);
    copy[0] = qlm_select(met, row[1], row[0]);
    copy[1] = row[1];
    copy[QLM_ROW] = qlm_select(met, zero, error); /* to be weighed like a slope */
    rounding->observation = qlm_higher(qlm_select(used, qlm_abs(row[1]), zero), rounding->observation);
    rounding->residual = qlm_higher(qlm_select(used, qlm_abs(copy[0] - row[1]), zero), rounding->residual);
    rounding->error = qlm_higher(qlm_select(used, error, zero), rounding->error);
    qlm_weigh(o, request, &m->system, copy, QLM_ROW + 1, 1, weight);
    rounding->noise += QLM_R(2.0) * qlm_abs(copy[0]) * copy[QLM_ROW];
    row[0] = copy[0];
    row[1] = zero;
    /* A fixed parameter's slope may be anything; J'J still shows a free one that is not finite. */
    for (j = 0; j < QLM_N; j++) {
        row[2 + j] = copy[2 + j];
        copy[j] = qlm_select(qlm_finite(row[2 + j] * row[2 + j]), row[2 + j], zero);
    }
    copy[QLM_N] = row[0];
    qlm_absorb(&m->root, copy, qlm_splat(1), NULL);
}

QLM_STATIC void qlm_add_rows(const qlm_options *o, const qlm_request *request, qlm_measurement *m, qlm_lane *rows,
                             size_t count, const qlm_lane *weights, const unsigned char *vanished)
{
    const int plain = qlm_is_linear(o);
    size_t i;
    if (request->unit)
        for (i = 0; i < count; i++) qlm_add_carefully(o, request, m, rows + i * QLM_ROW, weights ? weights + i : NULL);
    else if (weights || !plain)
        qlm_weigh(o, request, &m->system, rows, QLM_ROW, count, weights);
    qlm_accumulate(&m->system, rows, count, plain, vanished);
}

#if QLM_LANES > 1
/* Adds up the lanes, so that each holds the whole fit. */
QLM_STATIC void qlm_join_lanes(qlm_measurement *m, int careful)
{
    int j;
    m->system.cost = qlm_total(m->system.cost);
    m->system.sse = qlm_total(m->system.sse);
    m->system.floored = qlm_total(m->system.floored);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) m->system.g[j] = qlm_total(m->system.g[j]);
    QLM_UNROLL
    for (j = 0; j < QLM_TRIANGLE; j++) m->system.a[j] = qlm_total(m->system.a[j]);
    if (careful) {
        const qlm_factor parts = m->root;
        const qlm_rounding roundings = m->rounding;
        qlm_clear_factor(&m->root);
        memset(&m->rounding, 0, sizeof m->rounding);
        for (j = 0; j < QLM_LANES; j++) {
            qlm_absorb_factor(&m->root, &parts, j, NULL);
            qlm_add_rounding(&m->rounding, &roundings, j);
        }
    }
}
#else
#define qlm_join_lanes(m, careful) (void)0
#endif

/* Returns 0: only a pass that stands in for this one can stop a fit. */
QLM_ENTRY int qlm_measure(const qlm_problem *p, const qlm_request *request, qlm_measurement *m)
{
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW], weights[QLM_BLOCK * QLM_OUTPUTS];
    qlm_spare spare[QLM_COLUMN_SLOTS];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    qlm_pass pass = qlm_pass_over(p, request->x, request->h);
    unsigned char vanished[QLM_N];
    size_t row, count, i;
    /* Only the tiles can do without a column. Weighing would go over it, so it must hold numbers. */
    if (QLM_IS_TILED && !request->unit) {
        pass.vanished = vanished;
        memset(rows, 0, sizeof rows);
    }
    qlm_clear_measurement(m, request->unit != NULL);
    for (; (row = pass.first * QLM_LANES) < p->count; pass.first += count) {
        const int weighted = qlm_is_weighted(p), padded = p->count - row < QLM_LANES;
        count = qlm_next_block(p, row, columns, spare);
        if (pass.vanished) memset(vanished, 0, sizeof vanished);
        qlm_model_rows(&pass, columns, count, rows);
        qlm_shift_rows(p, row, count, rows);
        if (weighted)
            for (i = 0; i < count * QLM_OUTPUTS; i++)
                weights[i] = qlm_weights(p, row + i / QLM_OUTPUTS * QLM_LANES, i % QLM_OUTPUTS);
        else if (padded)
            for (i = 0; i < QLM_OUTPUTS; i++)
                weights[i] = qlm_select(qlm_mask_of((1u << (p->count - row)) - 1), qlm_splat(1), qlm_splat(0));
        qlm_add_rows(p->options, request, m, rows, count * QLM_OUTPUTS, weighted || padded ? weights : NULL,
                     pass.vanished);
        if (qlm_has_integrals && qlm_any(qlm_ne(m->system.cost, m->system.cost))) break;
    }
    qlm_join_lanes(m, request->unit != NULL);
    qlm_add_priors(p, 0, request, m);
    return 0;
}
