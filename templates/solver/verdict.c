/* ---- The verdict.
 *
 * A success is a point that is
 *   resolved:  its cost is not mere rounding, unless the model meets the data;
 *   lowest:    no step, and no walk of one parameter with the rest refitted, lowers the cost;
 *   enclosed:  along every parameter the cost rises on both sides, by its slopes or else by a walk.
 * Level ground passes only where it is no accident of this point: an exact redundancy, a bound, an exact fit. ---- */

/* Careful iterations until the first pause. Each pause that finds nothing doubles them. */
#define QLM_CAREFUL_PATIENCE (40 + 2 * QLM_N)

/* Makes the solver go on from its x with careful passes. The adaptive method may pause after this many. */
QLM_COLD void qlm_turn_careful(const qlm_problem *p, qlm_solver *s, int patience)
{
    if (!qlm_is_adaptive(s)) qlm_load_q(s, p->options, QLM_ALL);
    s->careful = 1;
    s->pause = qlm_is_adaptive(s) ? (int)qlm_first(s->iterations) + patience : s->limit;
    qlm_load_bounds(p, s);
    qlm_resume(s, QLM_ALL);
}

/* Takes a doubtful fit on, from each lower point that a hearing finds, until its ending is proved or disproved.
   Returns its status. `h` and `c` must be all 0 at first. */
QLM_COLD int qlm_verdict(qlm_runner *r, qlm_hearing *h, qlm_case *c)
{
    const qlm_problem *p = r->problem;
    qlm_solver *s = &r->solver;
    int status;
    QLM_STAGE (c->place) {
        c->patience = QLM_CAREFUL_PATIENCE;
        do {
            c->last = qlm_is_interim(p) || qlm_is_rough(p) || qlm_is_weary(h);
            qlm_turn_careful(p, s, c->last ? s->limit : c->patience);
            QLM_AWAIT(qlm_run(r, 1));
            c->ending = (int)qlm_first(s->status);
            c->spent = qlm_first(s->iterations) >= (qlm_real)s->limit;
            memset(c->fault, QLM_NO_FAULT, QLM_N);
            if (qlm_is_rough(p) || !qlm_any(qlm_finite(s->at.cost))) return c->ending;
            if (qlm_is_too_small(s)) return QLM_OUT_OF_RANGE;
            if (p->options->sse_tolerance > 0 && qlm_first(s->at.sse) <= p->options->sse_tolerance)
                return QLM_CONVERGED;
            if (c->ending != QLM_CONVERGED && (c->spent || !qlm_is_adaptive(s)) && !qlm_is_exact(s)) return c->ending;
            if (qlm_is_interim(p)) return qlm_is_resolved(s) ? c->ending : QLM_STALLED;
            QLM_AWAIT(status = qlm_hear(r, h, c));
        } while (status == QLM_GO_ON);
    }
    qlm_note_least_cost(p, s);
    return status && c->ending == QLM_NOT_FINITE && qlm_first(s->iterations) == 0 ? c->ending : status;
}
