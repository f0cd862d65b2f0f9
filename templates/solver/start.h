/* ---- The checks that come before any arithmetic, and the loop's start ---- */

QLM_INLINE int qlm_check_start(const qlm_problem *p)
{
    size_t unknowns = 0;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real x = qlm_start(p, j);
        if (!(qlm_is_finite(x) && qlm_is_allowed(p, j, x))) return QLM_BAD_INPUT;
    }
    if (p->used >= QLM_N) return 0;
    for (j = 0; j < QLM_N; j++) unknowns += !qlm_is_fixed(p, j);
    return p->used == 0 || p->used < unknowns ? QLM_TOO_FEW_POINTS : 0;
}

/* Whether sums are rounded as they are written, and NaN is seen. A compiler may drop either without a sign. */
QLM_COLD int qlm_is_built_strictly(void)
{
    volatile qlm_real unseen_quarter = QLM_R(0.25), unseen_nan = QLM_NAN;
    const qlm_real quarter = unseen_quarter, nan = unseen_nan, large = QLM_R(1e30);
    return (quarter + large) - large != quarter && nan != nan;
}

QLM_COLD int qlm_check_options(const qlm_options *o)
{
    const int good = o->max_iterations >= 0 && o->tolerance >= 0 && o->sse_tolerance >= 0 && qlm_is_method_valid(o) &&
                     qlm_is_loss_valid(o) && qlm_is_accuracy_valid(o) && qlm_is_built_strictly();
    return good ? 0 : QLM_BAD_INPUT;
}

/* The result of a fit that has no answer: the start comes back, and no figure is made up. */
QLM_COLD void qlm_refuse(const qlm_problem *p, int status)
{
    qlm_result *r = p->result;
    int j;
    for (j = 0; p->start && j < QLM_N; j++) p->values[j] = p->start[j];
    memset(r, 0, sizeof *r);
    qlm_write_no_errors(r);
    r->sse = r->cost = QLM_NAN;
    if (status == QLM_TOO_FEW_POINTS) r->points = p->used;
    r->status = (qlm_status)status;
    if (p->failures) ++*p->failures;
}

/* Makes these lanes go on from x with a new trust region. */
QLM_STATIC void qlm_resume(qlm_solver *s, qlm_mask lanes)
{
    const qlm_lane zero = qlm_splat(0);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        qlm_set(&s->trial[j], lanes, s->x[j]);
        qlm_set(&s->scale[j], lanes, zero);
    }
    qlm_set(&s->radius, lanes, zero);
    qlm_set(&s->losses, lanes, zero);
    qlm_set_least(s, lanes, 0);
    qlm_forget_cut(s, lanes);
    s->fresh |= lanes;
    s->corrected &= ~lanes;
    s->closing &= ~lanes;
    s->done &= ~lanes;
}

/* Starts the fits whose start, x, bounds and root_points have been put in these lanes. */
QLM_INLINE void qlm_begin(qlm_solver *s, const qlm_options *o, qlm_mask lanes)
{
    qlm_load_q(s, o, lanes);
    s->faded &= ~lanes;
    qlm_set(&s->iterations, lanes, qlm_splat(0));
    qlm_set(&s->damping, lanes, qlm_splat(qlm_first_damping(o)));
    qlm_resume(s, lanes);
}

QLM_STATIC void qlm_clear_solver(qlm_solver *s, const qlm_problem *p)
{
    const qlm_options *o = p->options;
    int j;
    memset(s, 0, sizeof *s);
    for (j = 0; j < QLM_N; j++) s->unit[j] = s->trial_unit[j] = qlm_splat(1);
    qlm_load_method(s, o);
    qlm_load_accuracy(s, o);
    s->limit = o->max_iterations < QLM_MOST_ITERATIONS ? o->max_iterations : QLM_MOST_ITERATIONS;
    s->pause = qlm_is_adaptive(s) && !qlm_is_rough(p) ? QLM_PATIENCE : s->limit;
    s->done = QLM_ALL;
}
