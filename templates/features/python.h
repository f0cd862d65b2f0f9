/* ---- What only Python asks of the loop: warm starts, a trace, and passes of its own ---- */

QLM_INLINE int qlm_is_warm(const qlm_problem *p) { return p->warm != QLM_START_COLD; }
QLM_INLINE int qlm_is_interim(const qlm_problem *p) { return p->warm == QLM_START_INTERIM; }
QLM_INLINE int qlm_has_own_pass(const qlm_problem *p) { return p->measure != NULL; }

QLM_INLINE int qlm_make_own_pass(const qlm_problem *p, const qlm_request *request, qlm_measurement *m)
{
    return p->measure(p, request, m);
}

QLM_COLD void qlm_add_to_trace(const qlm_problem *p, const qlm_solver *s)
{
    qlm_iterate *row = p->trace + (size_t)qlm_first(s->iterations);
    int j;
    for (j = 0; j < QLM_N; j++) {
        row->values[j] = qlm_first(s->x[j]);
        row->q[j] = qlm_is_adaptive(s) && qlm_uses_q(s) ? qlm_first(s->q[j]) : p->options->q[j];
    }
    row->sse = qlm_first(s->at.sse);
    row->damping = qlm_first(s->damping);
}

QLM_INLINE void qlm_trace(const qlm_problem *p, const qlm_solver *s, int traced)
{
    if (traced && p->trace) qlm_add_to_trace(p, s);
}
