/* ---- The rows that a search looks at. A long series is thinned, which bounds the work ---- */

QLM_INLINE int qlm_row_is_used(const qlm_problem *p, size_t row)
{
    size_t k;
    for (k = 0; qlm_is_weighted(p) && k < QLM_OUTPUTS; k++)
        if (qlm_weight(p, row, k) != 0) return 1;
    return !qlm_is_weighted(p);
}

QLM_STATIC void qlm_survey_columns(qlm_sample *s, const qlm_problem *p, size_t *extremes)
{
    size_t row;
    int c;
    s->rows = 0;
    for (row = 0; row < p->count; row++) {
        if (!qlm_row_is_used(p, row)) continue;
        for (c = 0; c < QLM_COLUMNS; c++) {
            const qlm_real v = qlm_cell(p, c, row);
            if (!s->rows || v < s->lowest[c]) s->lowest[c] = v, extremes[2 * c] = row;
            if (!s->rows || v > s->highest[c]) s->highest[c] = v, extremes[2 * c + 1] = row;
        }
        s->rows++;
    }
}

/* One of the `left` usable rows from *row on, which moves past them. It is a random one, since an even stride would
   alias, unless the stretch holds a column's extreme, which may be all that shows of a narrow peak. */
QLM_INLINE size_t qlm_choose_row(qlm_sample *s, const qlm_problem *p, const size_t *extremes, size_t *row, size_t left)
{
    size_t chosen = *row, wanted = 1 + qlm_random_below(&s->random, left);
    int c;
    for (; left; ++*row) {
        if (!qlm_row_is_used(p, *row)) continue;
        if (left-- == wanted) chosen = *row;
        for (c = 0; c < 2 * QLM_COLUMNS; c++)
            if (extremes[c] == *row) chosen = *row, wanted = 0;
    }
    return chosen;
}

QLM_INLINE void qlm_find_floor(qlm_sample *s)
{
    size_t i;
    qlm_evaluate_probed(&s->problem, s->start, NULL, NULL, s->room.misfit, NULL, NULL);
    for (s->floor = 0, i = 0; i < s->problem.count * QLM_OUTPUTS; i++) {
        const qlm_real error = 16 * QLM_EPS * s->room.misfit[i] / s->sigma[i];
        if (qlm_is_finite(error * error)) s->floor += error * error;
    }
    s->floor = s->floor / (qlm_real)(int)s->problem.count + QLM_TINY;
}

/* One row from each stretch of the series. */
QLM_ENTRY void qlm_take_sample(qlm_sample *s, const qlm_problem *p)
{
    size_t extremes[2 * QLM_COLUMN_SLOTS] = {0}, row = 0, count, i, k;
    int c, weighted = 0;
    s->random = (uint32_t)p->options->seed * 0x2c1b3c6du;
    qlm_survey_columns(s, p, extremes);
    count = s->rows < QLM_SAMPLE ? s->rows : QLM_SAMPLE;
    if (qlm_has_integrals && count > QLM_DEAR_SAMPLE) count = QLM_DEAR_SAMPLE;
    for (i = 0; i < count; i++) {
        const size_t stretch = (size_t)((uint64_t)s->rows * (i + 1) / count - (uint64_t)s->rows * i / count);
        const size_t chosen = qlm_choose_row(s, p, extremes, &row, stretch);
        for (c = 0; c < QLM_COLUMNS; c++) s->column[c][i] = qlm_cell(p, c, chosen);
        for (k = 0; k < QLM_OUTPUTS; k++) {
            const qlm_real weight = qlm_weight(p, chosen, k);
            s->sigma[i * QLM_OUTPUTS + k] = weight > 0 ? 1 / weight : QLM_INF;
            weighted |= weight != 1;
        }
    }
    qlm_take_options(s, p->options);
    /* A rough guess may well expect a negative count. */
    if (qlm_is_poisson(&s->options)) qlm_drop_loss(&s->options);
    for (c = 0; c < QLM_N; c++) {
        s->start[c] = qlm_start(p, c);
        s->lower[c] = qlm_lowest(p, c);
        s->upper[c] = qlm_highest(p, c);
    }
    s->given = p;
    s->whole = *p;
    s->whole.screen = NULL;
    s->whole.failures = NULL;
    qlm_drop_own_pass(&s->whole);
    s->whole.options = &s->options;
    qlm_hurry(&s->whole, &s->options, &s->effort);
    qlm_use_bounds(&s->whole, s->lower, s->upper);
    s->problem = s->whole;
    s->problem.count = count;
    s->problem.used = count * QLM_OUTPUTS;
    qlm_drop_sources(&s->problem);
    for (c = 0; c < QLM_COLUMNS; c++) s->problem.column[c] = s->column[c];
    s->problem.sigma = weighted ? s->sigma : NULL;
    s->problem.sigma_step = 1;
    s->view = qlm_shortest_view(s);
    s->spots = s->tones = s->sharp = s->loose = 0;
    s->side = 0;
    s->effort = 0;
    s->most_effort = (uint64_t)(QLM_PASSES_A_SUMMAND * (qlm_summand_count + 2L)) * p->count * (uint64_t)QLM_ROW_WORK;
    if (s->most_effort < QLM_EFFORT || !qlm_summand_count) s->most_effort = QLM_EFFORT;
    s->judged = QLM_NAN;
    qlm_find_floor(s);
}

/* Notes how far each row is from the model at x, or with no x, from the mean observation. */
QLM_ENTRY void qlm_note_misfit(qlm_sample *s, const qlm_real *x)
{
    const size_t count = s->problem.count;
    qlm_real mean[QLM_OUTPUTS] = {0};
    size_t i, k;
    if (qlm_rows_are_coupled && count < s->whole.count) x = NULL;
    qlm_evaluate_probed(&s->problem, x ? x : s->start, NULL, NULL, x ? NULL : s->room.misfit, x ? s->room.misfit : NULL,
                        NULL);
    for (i = 0; !x && i < count * QLM_OUTPUTS; i++) mean[i % QLM_OUTPUTS] += s->room.misfit[i] / (qlm_real)(int)count;
    for (i = 0; i < count; i++) {
        qlm_real sum = 0;
        for (k = 0; k < QLM_OUTPUTS; k++)
            sum += QLM_LIBM(fabs)(s->room.misfit[i * QLM_OUTPUTS + k] - mean[k]) / s->sigma[i * QLM_OUTPUTS + k];
        s->room.misfit[i] = sum;
    }
}
