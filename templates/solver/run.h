/* ---- What a driver sees of a run of the loop: the pass that it wants, and where to put the answer ---- */

struct qlm_runner {
    qlm_solver solver;
    qlm_request request;        /* the pass that is wanted, whenever a stage waits */
    qlm_measurement pass;       /* where its driver puts it */
    const qlm_problem *problem; /* or one for each lane */
    unsigned busy;              /* a bit for each lane that holds a fit */
    int alone;                  /* whether they all hold the same one */
    int repeats;
    qlm_place place;
};

QLM_INLINE void qlm_clear_runner(qlm_runner *r, const qlm_problem *p, int alone)
{
    qlm_clear_solver(&r->solver, p);
    r->problem = p;
    r->busy = alone ? qlm_bits(QLM_ALL) : 0;
    r->alone = alone;
    r->place = 0;
}

/* Asks for a pass at the trial, or at x to aim it, with the solver's q-probes or with none. */
QLM_INLINE void qlm_aim_request(qlm_runner *r, int probed)
{
    qlm_solver *s = &r->solver;
    r->request.x = qlm_is_aiming(s) ? s->x : s->trial;
    r->request.h = probed ? qlm_offsets(s) : NULL;
    r->request.unit = s->careful ? s->trial_unit : NULL;
    qlm_pass_on_least(s, &r->request);
}
