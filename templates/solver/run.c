/* ---- Running one fit, with its points in the lanes ---- */

QLM_COLD void qlm_add_to_trace(const qlm_problem *p, const qlm_solver *s)
{
    qlm_real *row = p->trace + (size_t)qlm_first(s->iterations) * (2 * QLM_N + 2);
    int j;
    for (j = 0; j < QLM_N; j++) {
        row[j] = qlm_first(s->x[j]);
        row[QLM_N + j] = (int)p->options->method == QLM_ADAPTIVE ? qlm_first(s->q[j]) : p->options->q[j];
    }
    row[2 * QLM_N] = qlm_first(s->at.sse);
    row[2 * QLM_N + 1] = qlm_first(s->damping);
}

/* Runs until the fit ends, or is interrupted, after which it stays so. */
QLM_STATIC void qlm_run(const qlm_problem *p, qlm_solver *s, int traced)
{
    while (!qlm_any(s->done) && qlm_first(s->status) != QLM_INTERRUPTED) {
        qlm_request request = qlm_next_request(s);
        qlm_measurement m;
        int j, ordinary = 1;
        for (j = 0; request.h && j < QLM_N; j++) ordinary &= qlm_first(s->q[j]) == 1;
        if (ordinary) request.h = NULL;
        if (qlm_measure(p, &request, &m)) {
            s->status = qlm_splat(QLM_INTERRUPTED);
            return;
        }
        qlm_advance(s, p->options, &m);
        if (traced && p->trace) qlm_add_to_trace(p, s);
    }
}

QLM_INLINE void qlm_load_bounds(const qlm_problem *p, qlm_solver *s)
{
    int j;
    for (j = 0; j < QLM_N; j++) {
        s->lower[j] = qlm_splat(p->options->fixed[j] ? p->start[j] : p->lower[j]);
        s->upper[j] = qlm_splat(p->options->fixed[j] ? p->start[j] : p->upper[j]);
    }
}
