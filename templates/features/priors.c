/* ---- The rows of the priors ---- */

QLM_ENTRY void qlm_add_prior_rows(const qlm_problem *p, unsigned lanes, const qlm_request *request, qlm_measurement *m)
{
    const qlm_lane zero = qlm_splat(0), of_rows = m->system.cost;
    for (int j = 0; j < QLM_N; j++) {
        qlm_lane mean = qlm_splat(lanes ? 0 : qlm_prior_mean(p, j)), row[QLM_N + 1];
        qlm_lane weight = qlm_splat(lanes ? 0 : qlm_prior_weight(p, j));
        for (int l = 0; l < QLM_LANES; l++)
            if (lanes >> l & 1)
                QLM_AT(mean, l) = qlm_prior_mean(p + l, j), QLM_AT(weight, l) = qlm_prior_weight(p + l, j);
        if (!qlm_any(qlm_ne(weight, zero))) continue;
        const qlm_lane r = qlm_where(qlm_ne(weight, zero), (request->x[j] - mean) * weight);
        const qlm_lane slope = request->unit ? weight * request->unit[j] : weight;
        m->system.cost += r * r;
        m->system.sse += r * r;
        m->system.g[j] += slope * r;
        m->system.a[QLM_IJ(j, j)] += slope * slope;
        if (!request->unit) continue;
        m->rounding.noise += (2 * QLM_EPS) * qlm_abs(r) * weight * (qlm_abs(request->x[j]) + qlm_abs(mean));
        for (int k = 0; k < QLM_N; k++) row[k] = k == j ? qlm_where(qlm_finite(slope * slope), slope) : zero;
        row[QLM_N] = r;
        qlm_absorb(&m->root, row, qlm_splat(1), NULL);
    }
    /* A cost that is mostly the priors' is no accident of the rows' rounding, even where the rows are met. */
    if (request->unit && qlm_any(qlm_lt(of_rows + of_rows, m->system.cost)))
        m->rounding.residual = qlm_higher(m->rounding.error / QLM_LIBM(sqrt)(QLM_EPS) + QLM_TINY, m->rounding.residual);
}
