/* ---- Passes over the points that only Python asks for: correlated errors, and sums made in parts ---- */

/* Multiplies the residuals and slopes by the inverse Cholesky factor of the data's covariance. */
QLM_STATIC int qlm_measure_whitened(const qlm_problem *p, const qlm_request *request, qlm_measurement *m)
{
    const size_t size = p->count * QLM_OUTPUTS;
    const qlm_real *transposed = p->whitening;
    qlm_real *work = ((const qlm_call *)p->context)->work, *observed = work + size, *slopes = observed + size;
    qlm_real x[QLM_N], h[QLM_N];
    size_t first, i, j, l;
    for (j = 0; j < QLM_N; j++) {
        x[j] = qlm_first(request->x[j]);
        h[j] = request->h ? qlm_first(request->h[j]) : 0;
    }
    qlm_evaluate_probed(p, x, request->h ? h : NULL, NULL, observed, work, slopes);
    for (i = 0; p->shifts && i < size; i++) work[i] -= p->shifts[i], observed[i] += p->shifts[i];
    for (i = 0; qlm_is_weighted(p) && i < size; i++)
        if (qlm_weight(p, i / QLM_OUTPUTS, i % QLM_OUTPUTS) == 0) {
            work[i] = observed[i] = 0;
            memset(slopes + i * QLM_N, 0, QLM_N * sizeof *work);
        }
    qlm_clear_measurement(m, request->unit != NULL);
    for (first = 0; first < size; first += QLM_LANES) {
        const size_t end = first + QLM_LANES < size ? first + QLM_LANES : size;
        qlm_lane row[QLM_ROW], factor = qlm_splat(0);
        for (j = 0; j < QLM_ROW; j++) row[j] = factor;
        for (i = 0; i < end; i++) {
            if (end - first == QLM_LANES)
                factor = *(const qlm_loose *)(transposed + i * size + first);
            else
                for (l = first; l < end; l++) QLM_AT(factor, l - first) = transposed[i * size + l];
            row[0] += factor * work[i];
            if (request->unit) row[1] += factor * observed[i];
            QLM_UNROLL
            for (j = 0; j < QLM_N; j++) row[2 + j] += factor * slopes[i * QLM_N + j];
        }
        row[0] += row[1];
        qlm_add_rows(p->options, request, m, row, 1, NULL, NULL);
    }
    qlm_join_lanes(m, request->unit != NULL);
    qlm_add_priors(p, 0, request, m);
    return 0;
}

QLM_COLD void qlm_write_part(qlm_part *part, const qlm_measurement *m, const qlm_lane *unit)
{
    int j;
    memset(part, 0, sizeof *part);
    part->cost = qlm_first(m->system.cost);
    part->sse = qlm_first(m->system.sse);
    part->floored = qlm_first(m->system.floored);
    for (j = 0; j < QLM_N; j++) part->g[j] = qlm_first(m->system.g[j]);
    for (j = 0; j < QLM_TRIANGLE; j++) part->a[j] = qlm_first(m->system.a[j]);
    if (!unit) return;
    part->noise = qlm_first(m->rounding.noise);
    part->observation = qlm_first(m->rounding.observation);
    part->residual = qlm_first(m->rounding.residual);
    part->error = qlm_first(m->rounding.error);
    for (j = 0; j < QLM_TRIANGLE; j++) part->l[j] = qlm_first(m->root.l[j]);
    for (j = 0; j < QLM_N; j++) {
        part->z[j] = qlm_first(m->root.z[j]);
        part->whole[j] = qlm_first(m->root.whole[j]);
        part->unit[j] = qlm_first(unit[j]);
    }
}

QLM_COLD void qlm_add_careful_part(qlm_measurement *m, const qlm_part *part)
{
    qlm_rounding rounding;
    qlm_factor root;
    int j;
    rounding.noise = qlm_splat((qlm_real)part->noise);
    rounding.observation = qlm_splat((qlm_real)part->observation);
    rounding.residual = qlm_splat((qlm_real)part->residual);
    rounding.error = qlm_splat((qlm_real)part->error);
    for (j = 0; j < QLM_TRIANGLE; j++) root.l[j] = qlm_splat((qlm_real)part->l[j]);
    for (j = 0; j < QLM_N; j++) {
        root.z[j] = qlm_splat((qlm_real)part->z[j]);
        root.whole[j] = qlm_splat((qlm_real)part->whole[j]);
    }
    qlm_add_rounding(&m->rounding, &rounding, 0);
    qlm_absorb_factor(&m->root, &root, 0, NULL);
}

/* The parts are added in their own order, so the sum does not depend on which thread made which. */
QLM_COLD int qlm_measure_by_hook(const qlm_problem *p, const qlm_request *request, qlm_measurement *m)
{
    const qlm_call *call = (const qlm_call *)p->context;
    const qlm_part *part;
    qlm_part sum = {0};
    qlm_asked asked;
    size_t parts, j;
    for (j = 0; j < QLM_N; j++) {
        asked.x[j] = qlm_first(request->x[j]);
        asked.h[j] = request->h ? qlm_first(request->h[j]) : 0;
        asked.unit[j] = request->unit ? qlm_first(request->unit[j]) : 1;
    }
    asked.least = qlm_first(request->least);
    asked.bent = request->h != NULL;
    asked.care = request->unit ? QLM_CARE_GIVEN_UNITS : QLM_CARE_NONE;
    part = (const qlm_part *)qlm_call_back(call, call->job->helper, &asked, sizeof asked, &parts);
    if (!part) return 1;
    qlm_clear_measurement(m, request->unit != NULL);
    for (parts /= sizeof *part; parts; parts--, part++) {
        sum.cost += part->cost;
        sum.sse += part->sse;
        sum.floored += part->floored;
        for (j = 0; j < QLM_N; j++) sum.g[j] += part->g[j];
        for (j = 0; j < QLM_TRIANGLE; j++) sum.a[j] += part->a[j];
        if (request->unit) qlm_add_careful_part(m, part);
    }
    m->system.cost = qlm_splat((qlm_real)sum.cost);
    m->system.sse = qlm_splat((qlm_real)sum.sse);
    m->system.floored = qlm_splat((qlm_real)sum.floored);
    for (j = 0; j < QLM_N; j++) m->system.g[j] = qlm_splat((qlm_real)sum.g[j]);
    for (j = 0; j < QLM_TRIANGLE; j++) m->system.a[j] = qlm_splat((qlm_real)sum.a[j]);
    qlm_add_priors(p, 0, request, m);
    return 0;
}

/* One pass at the problem's start, as a part for each `segment` rows. Returns the end of what it wrote. */
QLM_COLD qlm_part *qlm_measure_parts(const qlm_problem *p, const qlm_asked *asked, size_t segment, qlm_part *part)
{
    qlm_lane x[QLM_N], h[QLM_N], unit[QLM_N];
    qlm_problem piece = *p;
    qlm_request request;
    qlm_measurement m;
    size_t row;
    int j, passes;
    for (j = 0; j < QLM_N; j++) {
        x[j] = qlm_splat(p->start[j]);
        h[j] = qlm_splat((qlm_real)asked->h[j]);
        unit[j] = qlm_splat((qlm_real)asked->unit[j]);
    }
    request.x = x;
    request.least = qlm_splat((qlm_real)asked->least);
    request.h = asked->bent ? h : NULL;
    request.unit = asked->care == QLM_CARE_NONE ? NULL : unit;
    for (row = 0; row < p->count; row += segment) {
        piece.count = p->count - row < segment ? p->count - row : segment;
        for (j = 0; j < QLM_COLUMNS; j++) piece.column[j] = p->column[j] + row;
        if (p->sigma) piece.sigma = p->sigma + row * QLM_OUTPUTS * p->sigma_step;
        if (p->shifts) piece.shifts = p->shifts + row * QLM_OUTPUTS;
        passes = 0;
        do qlm_make_pass(&piece, &request, &m);
        while (asked->care == QLM_CARE_OWN_UNITS && qlm_needs_other_units(&request, &m, ++passes));
        qlm_write_part(part++, &m, request.unit);
    }
    return part;
}

/* Writes each column in turn, as the model uses it at the problem's start. */
QLM_COLD void qlm_write_adjusted(const qlm_problem *p, qlm_real *out)
{
    qlm_lane x[QLM_N], used[QLM_COLUMN_SLOTS];
    qlm_spare spare[QLM_COLUMN_SLOTS];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    qlm_pass pass = qlm_pass_over(p, x, NULL);
    size_t row;
    for (int j = 0; j < QLM_N; j++) x[j] = qlm_splat(p->start[j]);
    for (; (row = pass.first * QLM_LANES) < p->count; pass.first++) {
        qlm_next_block(p, row, columns, spare);
        qlm_adjusted(&pass, columns, used);
        for (int c = 0; c < QLM_COLUMNS; c++)
            for (size_t l = 0; l < QLM_LANES && row + l < p->count; l++)
                out[(size_t)c * p->count + row + l] = QLM_AT(used[c], l);
    }
}
