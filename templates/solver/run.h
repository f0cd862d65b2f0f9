/* ---- What a driver sees of a run of the loop: the pass that it wants, and where to put the answer ---- */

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
