/* ---- The course of a fit by itself, from its start to its result, and its plainest driver ---- */

typedef struct {
    qlm_runner runner;
    qlm_hearing hearing;
    int doubted; /* whether the hearing has begun */
    qlm_place place;
} qlm_course;

/* Begins a problem whose data has passed qlm_check_data. Returns 0 if it was refused instead. */
QLM_INLINE int qlm_start_course(qlm_course *c, const qlm_problem *p)
{
    const int refusal = qlm_check_start(p);
    qlm_solver *s = &c->runner.solver;
    int j;
    if (refusal) {
        qlm_refuse(p, refusal);
        return 0;
    }
    qlm_clear_runner(&c->runner, p, 1);
    for (j = 0; j < QLM_N; j++) s->start[j] = s->x[j] = qlm_splat(qlm_start(p, j));
    qlm_load_bounds(p, s);
    s->root_points = qlm_splat(QLM_LIBM(sqrt)((qlm_real)(ptrdiff_t)p->used));
    qlm_begin(s, p->options, QLM_ALL);
    c->doubted = 0;
    c->place = 0;
    return 1;
}

/* Waits for passes until it has written the result. */
QLM_INLINE int qlm_follow_course(qlm_course *c)
{
    const qlm_problem *p = c->runner.problem;
    qlm_solver *s = &c->runner.solver;
    qlm_errors errors;
    int j, status, blamed = 0;
    QLM_STAGE (c->place) {
        QLM_AWAIT(qlm_run(&c->runner, 1));
        c->doubted = qlm_any(qlm_in_doubt(s, &errors, p));
        if (c->doubted) {
            memset(&c->hearing, 0, sizeof c->hearing);
            QLM_AWAIT(status = qlm_verdict(&c->runner, &c->hearing));
            s->status = qlm_splat((qlm_real)status);
            qlm_invert(s, &errors);
            for (j = 0; j < QLM_N; j++) blamed |= c->hearing.fault[j];
        }
    }
    qlm_deliver(s, &errors, 0, p);
    if (blamed) memcpy(p->result->fault, c->hearing.fault, sizeof c->hearing.fault);
    return 0;
}

/* Ends a course that is waiting, with the lowest point so far and no figures. */
QLM_COLD void qlm_interrupt(const qlm_course *c)
{
    const qlm_problem *p = c->runner.problem;
    const qlm_inquiry *in = &c->hearing.inquiry;
    qlm_refuse(p, QLM_INTERRUPTED);
    if (c->doubted && (c->hearing.inquiring || in->place))
        memcpy(p->values, qlm_has_fallen(in) ? in->best : in->x, sizeof in->x);
    else
        qlm_note_point(&c->runner.solver, p->values);
}

/* One slice of a course, which makes at most one pass. Returns whether there is more to do. */
QLM_INLINE int qlm_step_course(qlm_course *c)
{
    if (qlm_follow_course(c) != QLM_WAITING) return 0;
    if (!qlm_measure(c->runner.problem, &c->runner.request, &c->runner.pass)) return 1;
    qlm_interrupt(c);
    return 0;
}

QLM_ENTRY void qlm_fit_checked(const qlm_problem *p)
{
    qlm_course course;
    if (qlm_start_course(&course, p))
        while (qlm_step_course(&course)) continue;
}
