/* ---- The course of a fit by itself, from its start to its result, and its plainest driver ---- */

typedef struct {
    qlm_runner runner;
    qlm_case doubt;
    qlm_hearing hearing;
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
        if (qlm_any(qlm_worth_a_verdict(&c->runner, qlm_in_doubt(s, &errors, p), &errors))) {
            memset(&c->doubt, 0, sizeof c->doubt);
            memset(&c->hearing, 0, sizeof c->hearing);
            QLM_AWAIT(status = qlm_verdict(&c->runner, &c->hearing, &c->doubt));
            s->status = qlm_splat((qlm_real)status);
            qlm_invert(s, &errors);
            for (j = 0; j < QLM_N; j++) blamed |= c->doubt.fault[j];
        }
    }
    qlm_hand_over(s, &errors, 0, p);
    if (blamed) memcpy(p->result->fault, c->doubt.fault, sizeof c->doubt.fault);
    return 0;
}

QLM_ENTRY void qlm_fit_checked(const qlm_problem *p)
{
    qlm_course course;
    if (!qlm_start_course(&course, p)) return;
    while (qlm_follow_course(&course) == QLM_WAITING)
        if (qlm_is_stopped(p, 1) || qlm_make_pass(p, &course.runner.request, &course.runner.pass)) {
            qlm_refuse(p, QLM_INTERRUPTED);
            return;
        }
}

QLM_ENTRY void qlm_fit_one(qlm_problem *p)
{
    const int refusal = qlm_check_data(p, NULL, NULL);
    if (refusal)
        qlm_refuse(p, refusal);
    else
        qlm_fit_checked(p);
}
