/* ---- A run of the loop, which asks for passes until a fit stops ---- */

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

QLM_ENTRY int qlm_run(qlm_runner *r, int traced)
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
