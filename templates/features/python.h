/* ---- What only Python asks: a trace, and word of a long search or a dear fit, which it may stop ---- */

/* About a fiftieth of a second. */
#define QLM_WORK_BETWEEN_REPORTS 40000000L

struct qlm_host {
    void *room; /* for the search to sort residuals into */
    size_t room_bytes;
    uint64_t unreported, progress[2]; /* the effort so far, and the most, which is 0 outside a search */
    int (*report)(const qlm_host *);  /* nonzero to stop */
    const void *context;
    int stopped;
};

/* Before this many more passes. */
QLM_INLINE int qlm_is_stopped(const qlm_problem *p, int passes)
{
    qlm_host *host = p->host;
    if (!host) return 0;
    host->unreported += (uint64_t)passes * p->count * (uint64_t)QLM_ROW_WORK;
    /* There is no telling what a pass over integrals will cost. */
    if ((host->unreported > QLM_WORK_BETWEEN_REPORTS || (qlm_has_integrals && passes)) && !host->stopped) {
        host->unreported = 0;
        host->stopped = host->report(host);
    }
    return host->stopped;
}

QLM_INLINE void qlm_note_effort(const qlm_problem *p, uint64_t effort, uint64_t most)
{
    if (p->host) p->host->progress[0] = effort, p->host->progress[1] = most;
}

/* The search's own room, of so many bytes, or a larger one. */
QLM_INLINE void *qlm_lent_room(const qlm_problem *p, void *own, size_t *bytes)
{
    if (!p->host || p->host->room_bytes <= *bytes) return own;
    *bytes = p->host->room_bytes;
    return p->host->room;
}

QLM_INLINE void qlm_adjust_nothing(qlm_pass *pass) { pass->unadjusted = 1; }
QLM_INLINE int qlm_is_whitened(const qlm_problem *p) { return p->whitening != NULL; }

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
