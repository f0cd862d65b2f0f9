/* ---- A run of the loop, which asks for passes until a fit stops ---- */

typedef struct {
    qlm_solver solver;
    qlm_request request;  /* the pass that is wanted, whenever a stage waits */
    qlm_measurement pass; /* where its driver puts it */
    const qlm_problem *problem;
    unsigned busy; /* a bit for each lane that holds a fit */
    int alone;     /* whether they all hold the same one */
    int repeats;
    qlm_place place;
} qlm_runner;

QLM_INLINE void qlm_clear_runner(qlm_runner *r, const qlm_problem *p, int alone)
{
    qlm_clear_solver(&r->solver, p);
    r->problem = p;
    r->busy = alone ? qlm_bits(QLM_ALL) : 0;
    r->alone = alone;
    r->place = 0;
}

QLM_COLD void qlm_add_to_trace(const qlm_problem *p, const qlm_solver *s)
{
    qlm_iterate *row = p->trace + (size_t)qlm_first(s->iterations);
    int j;
    for (j = 0; j < QLM_N; j++) {
        row->values[j] = qlm_first(s->x[j]);
        row->q[j] = (int)p->options->method == QLM_ADAPTIVE ? qlm_first(s->q[j]) : p->options->q[j];
    }
    row->sse = qlm_first(s->at.sse);
    row->damping = qlm_first(s->damping);
}

QLM_STATIC int qlm_run(qlm_runner *r, int traced)
{
    qlm_solver *s = &r->solver;
    int j, ordinary;
    QLM_STAGE (r->place) {
        while (!(qlm_bits(s->done) & r->busy)) {
            r->request = qlm_next_request(s);
            /* In a batch the kind of slopes must not depend on a fit's neighbours. */
            for (ordinary = r->alone, j = 0; r->request.h && j < QLM_N; j++) ordinary &= qlm_first(s->q[j]) == 1;
            if (ordinary) r->request.h = NULL;
            r->repeats = 0;
            do QLM_ASK();
            while (r->request.unit && qlm_needs_other_units(&r->request, &r->pass, ++r->repeats));
            qlm_advance(s, r->problem->options, &r->pass);
            if (traced && r->problem->trace) qlm_add_to_trace(r->problem, s);
        }
    }
    return 0;
}

QLM_INLINE void qlm_load_bounds(const qlm_problem *p, qlm_solver *s)
{
    int j;
    for (j = 0; j < QLM_N; j++) {
        s->lower[j] = qlm_splat(p->options->fixed[j] ? p->start[j] : p->lower[j]);
        s->upper[j] = qlm_splat(p->options->fixed[j] ? p->start[j] : p->upper[j]);
    }
}
