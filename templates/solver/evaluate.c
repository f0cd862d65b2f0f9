/* ---- The model at given parameters, point by point ---- */

/* Writes whichever are not NULL: a prediction, an observation, a residual, and QLM_N slopes, for each output
   of each row. `offsets` is NULL for ordinary slopes. */
QLM_ENTRY void qlm_evaluate_probed(const qlm_problem *p, const qlm_real *values, const qlm_real *offsets,
                                   qlm_real *predictions, qlm_real *observations, qlm_real *residuals, qlm_real *slopes)
{
    qlm_lane rows[QLM_BLOCK * QLM_OUTPUTS * QLM_ROW], x[QLM_N], h[QLM_N];
    qlm_spare spare[QLM_COLUMN_SLOTS];
    const qlm_loose *columns[QLM_COLUMN_SLOTS] = {NULL};
    const size_t width = slopes ? QLM_ROW : 2;
    qlm_pass pass;
    size_t row, count, i, j, k;
    for (j = 0; j < QLM_N; j++) {
        x[j] = qlm_splat(values[j]);
        h[j] = qlm_splat(offsets ? offsets[j] : 0);
    }
    for (pass = qlm_pass_over(p, x, offsets ? h : NULL); (row = pass.first * QLM_LANES) < p->count;
         pass.first += count) {
        count = qlm_next_block(p, row, columns, spare);
        if (slopes)
            qlm_model_rows(&pass, columns, count, rows);
        else
            qlm_values(&pass, columns, count, rows);
        for (i = 0; i < count * QLM_LANES && row + i < p->count; i++)
            for (k = 0; k < QLM_OUTPUTS; k++) {
                const qlm_lane *from = rows + (i / QLM_LANES * QLM_OUTPUTS + k) * width;
                const size_t to = (row + i) * QLM_OUTPUTS + k;
                if (predictions) predictions[to] = QLM_AT(from[0], i % QLM_LANES);
                if (observations) observations[to] = QLM_AT(from[1], i % QLM_LANES);
                if (residuals) residuals[to] = QLM_AT(from[0], i % QLM_LANES) - QLM_AT(from[1], i % QLM_LANES);
                for (j = 0; slopes && j < QLM_N; j++) slopes[to * QLM_N + j] = QLM_AT(from[2 + j], i % QLM_LANES);
            }
    }
}

/* The same for a q for each parameter, or NULL. */
QLM_COLD void qlm_evaluate(const qlm_problem *p, const qlm_real *values, const qlm_real *q, qlm_real *predictions,
                           qlm_real *observations, qlm_real *residuals, qlm_real *slopes)
{
    qlm_real offsets[QLM_N];
    int j, bent = 0;
    for (j = 0; q && j < QLM_N; j++) {
        offsets[j] = (q[j] - 1) * values[j];
        bent |= q[j] != 1;
    }
    qlm_evaluate_probed(p, values, bent ? offsets : NULL, predictions, observations, residuals, slopes);
}
