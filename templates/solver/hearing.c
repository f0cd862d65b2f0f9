/* ---- A hearing: the inquiries and walks that prove or disprove a doubtful ending ---- */

/* Passes that the inquiries of a fit may take before the last one begins: about twice its default iterations. */
#define QLM_MOST_EFFORT (2000L + 400 * QLM_N)

typedef struct {
    qlm_inquiry inquiry;
    qlm_following kink;
    qlm_looking look;
    qlm_walker walker;
    int resolved, exact, trusted; /* of the ending; a trusted one need not have moved from its start */
    int j, cornered, status;
    qlm_place place, inquiring, walking;
} qlm_hearing;

/* The fault of parameter j, by what the cost does on its two sides. */
QLM_COLD int qlm_fault_of(const qlm_inquiry *in, int j, qlm_sides sides, int exact)
{
    const qlm_mark *mark = &in->mark[j];
    const int both = sides.out | sides.back;
    const qlm_real start = QLM_LIBM(fabs)(qlm_first(in->solver->start[j])), size = QLM_LIBM(fabs)(in->x[j]);
    if (both == QLM_RISES) return QLM_NO_FAULT;
    /* Level ground that ends at a bound, or between two steps of a model that has no slopes. */
    if (!(both & ~(QLM_HIGHER | QLM_BOUNDED)) && (both & QLM_BOUNDED || mark->blank)) return QLM_NO_FAULT;
    /* A parameter that has no effect anywhere, or whose term a bound has switched off. */
    if (!(both & ~(QLM_LEVEL | QLM_BOUNDED)) && (mark->blank || in->pressed)) return QLM_NO_FAULT;
    if (sides.out == QLM_LEVEL && sides.back & QLM_HIGHER && (!exact || size > start)) return QLM_RUNS_AWAY;
    if (exact) return QLM_NO_FAULT;

    /* It is not enclosed. The rest only finds the best words for that. */
    if (mark->flat) return QLM_NO_EFFECT;
    if (start > 0 && size > QLM_LIBM(ldexp)(start, QLM_FAR)) return QLM_RUNS_AWAY;
    if (in->blurred) return QLM_DROWNED;
    return both & (QLM_LEVEL | QLM_CLIFF) ? QLM_NO_EFFECT : QLM_UNSETTLED;
}

/* Half the cost is gain enough to go on with. A smaller fall may be one of many, so the rest are looked for. */
QLM_INLINE int qlm_has_plunged(const qlm_inquiry *in) { return 2 * in->lowest < in->cost; }

/* Walks each suspect, and returns the status that their faults add up to. */
QLM_COLD int qlm_walk_suspects(qlm_hearing *h, unsigned char *fault)
{
    qlm_inquiry *in = &h->inquiry;
    int j, both, status = QLM_CONVERGED;
    QLM_STAGE (h->walking) {
        for (h->cornered = h->j = 0; h->j < QLM_N && !qlm_has_plunged(in); h->j++) {
            if (!in->mark[h->j].suspect) continue;
            QLM_AWAIT(qlm_walk_both_ways(in, &h->walker, h->j));
            both = h->walker.sides.out | h->walker.sides.back;
            fault[h->j] = (unsigned char)qlm_fault_of(in, h->j, h->walker.sides, h->exact);
            if (!h->resolved && fault[h->j] != QLM_RUNS_AWAY) fault[h->j] = QLM_DROWNED;
            h->cornered |= both == QLM_RISES && in->progress != QLM_CREEPING;
            if (both & ~(QLM_RISES | QLM_UNSURE)) in->mark[h->j].sound = 0;
        }
    }
    for (j = 0; j < QLM_N; j++) {
        /* The rest converge once the one on the corner is held. It blocks their refits, so their walks are mute. */
        if (h->cornered && h->resolved && in->mark[j].sound) fault[j] = QLM_NO_FAULT;
        if (fault[j] && status != QLM_FLAT) status = in->mark[j].flat ? QLM_FLAT : QLM_STALLED;
    }
    return h->resolved || status ? status : QLM_STALLED;
}

/* Looks into the solver's ending. Returns the status that it earns, provided that nothing lower has turned up. */
QLM_COLD int qlm_inquire(qlm_hearing *h, qlm_case *c)
{
    qlm_inquiry *in = &h->inquiry;
    qlm_solver *s = in->solver;
    int j, found;
    QLM_STAGE (h->inquiring) {
        h->resolved = qlm_is_resolved(s);
        h->exact = qlm_is_exact(s);
        h->trusted = h->exact || qlm_is_trusted(in->problem, s);
        qlm_open_inquiry(in);
        in->progress = h->exact ? QLM_ARRIVED : qlm_progress(s, c->ending, h->resolved);
        /* Equations that are solved, and data that is all 0, leave nothing to ask. */
        if (h->exact && qlm_first(s->rounding.observation) == 0) return QLM_CONVERGED;
        if (in->progress == QLM_BLOCKED && h->resolved) {
            QLM_AWAIT(found = qlm_follow_kink(in, &h->kink));
            if (found) in->progress = QLM_ROUGHLY;
        }
        if (qlm_has_fallen(in)) return QLM_STALLED;

        qlm_mark_suspects(in, h->trusted);
        qlm_mark_redundant(in);
        QLM_AWAIT(qlm_walk_zeros(in, &h->walker));
        if (in->fewest_lost && !qlm_has_fallen(in)) QLM_AWAIT(qlm_look_elsewhere(in, &h->look));
        for (h->j = 0; h->j < QLM_N && !qlm_has_plunged(in); h->j++)
            if (in->mark[h->j].redundant) QLM_AWAIT(qlm_walk_both_ways(in, &h->walker, h->j));
        /* Those that are redundant still are held, so that no other is suspect on their account. */
        for (j = 0; j < QLM_N; j++) in->holds |= in->mark[j].redundant;
        if (in->holds) {
            QLM_AWAIT(qlm_refit(in, in->x, 0));
            qlm_mark_suspects(in, h->trusted);
        }
        QLM_AWAIT(found = qlm_walk_suspects(h, c->fault));
    }
    return found;
}

/* Whether the next inquiry will be the last. */
QLM_INLINE int qlm_is_weary(const qlm_hearing *h) { return h->inquiry.effort >= QLM_MOST_EFFORT; }

/* Returns the status of the solver's ending, or QLM_GO_ON if the fit should go on from the solver's x. */
QLM_COLD int qlm_hear(qlm_runner *r, qlm_hearing *h, qlm_case *c)
{
    qlm_inquiry *in = &h->inquiry;
    qlm_solver *s = &r->solver;
    int j;
    /* Set at each call, since a fit in slices may have been moved. */
    in->problem = r->problem;
    in->runner = r;
    in->solver = s;
    QLM_STAGE (h->place) {
        in->may_move = qlm_is_adaptive(s) && !c->spent && !c->last;
        QLM_AWAIT(h->status = qlm_inquire(h, c));
        if (qlm_has_fallen(in) && in->may_move) {
            for (j = 0; j < QLM_N; j++) s->x[j] = qlm_splat(in->best[j]);
            s->at.cost = qlm_splat(in->lowest);
            s->iterations += QLM_R(1.0);
            return QLM_GO_ON;
        }
        /* Back to the ending, with nothing held. */
        in->holds = 0;
        QLM_AWAIT(qlm_refit(in, in->x, 0));
    }
    if (qlm_has_fallen(in)) return !qlm_is_adaptive(s) ? QLM_FLAT : c->spent ? QLM_MAX_ITERATIONS : QLM_STALLED;
    if (c->ending != QLM_PAUSED || in->progress == QLM_ARRIVED) return h->status;
    if (c->patience < s->limit) c->patience *= 2;
    return QLM_GO_ON;
}

/* While the solver is away on refits, gives the lowest point so far and its cost. Otherwise returns 0. */
QLM_COLD int qlm_recall(const qlm_hearing *h, qlm_real *x, qlm_real *cost)
{
    const qlm_inquiry *in = &h->inquiry;
    if (!h->place) return 0;
    memcpy(x, qlm_has_fallen(in) ? in->best : in->x, sizeof in->x);
    *cost = in->lowest;
    return 1;
}
