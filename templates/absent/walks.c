/* ---- A hearing with no walks. What the slopes do not prove is a failure ---- */

typedef char qlm_hearing;
#define qlm_is_weary(h) 1
#define qlm_recall(h, x, cost) 0

QLM_COLD int qlm_hear(const qlm_runner *r, const qlm_hearing *h, qlm_case *c)
{
    const qlm_solver *s = &r->solver;
    const int resolved = qlm_is_resolved(s), exact = qlm_is_exact(s);
    const int progress = exact ? QLM_ARRIVED : qlm_progress(s, c->ending, resolved);
    const qlm_lane visible = qlm_careful_visible(s, progress);
    int j, status = resolved && progress == QLM_ARRIVED ? QLM_CONVERGED : QLM_STALLED;
    qlm_errors e;
    (void)h;
    if (exact && qlm_first(s->rounding.observation) == 0) return QLM_CONVERGED;
    qlm_invert(s, &e);
    for (j = 0; j < QLM_N; j++) {
        if (qlm_is_sound(s, &e, j, visible, exact || qlm_is_trusted(r->problem, s))) continue;
        /* In an exact fit a walk could only show that a parameter runs away, which one that has shrunk does not. */
        if (exact && qlm_any(qlm_le(qlm_abs(s->x[j]), qlm_abs(s->start[j])))) continue;
        c->fault[j] = QLM_UNSETTLED;
        status = QLM_STALLED;
    }
    return status;
}
