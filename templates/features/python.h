/* ---- What only Python asks of the loop: a trace ---- */

QLM_COLD void qlm_add_to_trace(const qlm_problem *p, const qlm_solver *s)
{
    qlm_iterate *row = p->trace + (size_t)qlm_first(s->iterations);
    int j;
    for (j = 0; j < QLM_N; j++) {
        row->values[j] = qlm_first(s->x[j]);
        row->q[j] = qlm_is_adaptive(s) && qlm_uses_q(s) ? qlm_first(s->q[j]) : p->options->q[j];
        if (qlm_is_aiming(s)) row->q[j] = qlm_aimed_q(s, j);
    }
    row->sse = qlm_first(s->at.sse);
    row->damping = qlm_first(s->damping);
}

QLM_INLINE void qlm_trace(const qlm_problem *p, const qlm_solver *s, int traced)
{
    if (traced && p->trace) qlm_add_to_trace(p, s);
}
