/* ---- The verdict.
 *
 * A success is a point that is
 *   resolved:  its cost is not mere rounding, unless the model meets the data;
 *   lowest:    no step, and no walk of one parameter with the rest refitted, lowers the cost;
 *   enclosed:  along every parameter the cost rises on both sides, by its slopes or else by a walk.
 * Level ground passes only where it is no accident of this point: an exact redundancy, a bound, an exact fit. ---- */

/* Careful iterations until the first pause. Each pause that finds nothing doubles them. */
#define QLM_CAREFUL_PATIENCE (40 + 2 * QLM_N)
/* Passes that the inquiries of a fit may take before the last one begins: about twice its default iterations. */
#define QLM_MOST_EFFORT (2000L + 400 * QLM_N)
/* A share of the cost too large to be left on promise: about that of one point among a thousand. */
#define QLM_UNTESTED QLM_R(1e-3)

typedef struct {
    qlm_inquiry inquiry;
    qlm_following kink;
    qlm_looking look;
    qlm_walker walker;
    unsigned char fault[QLM_N];
    int patience, ending, status;
    int last, spent;              /* whether this is the last inquiry; and whether the iterations have run out */
    int resolved, exact, trusted; /* of the ending; a trusted one need not have moved from its start */
    int j, cornered;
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
QLM_COLD int qlm_walk_suspects(qlm_hearing *h)
{
    qlm_inquiry *in = &h->inquiry;
    int j, both, status = QLM_CONVERGED;
    QLM_STAGE (h->walking) {
        for (h->cornered = h->j = 0; h->j < QLM_N && !qlm_has_plunged(in); h->j++) {
            if (!in->mark[h->j].suspect) continue;
            QLM_AWAIT(qlm_walk_both_ways(in, &h->walker, h->j));
            both = h->walker.sides.out | h->walker.sides.back;
            h->fault[h->j] = (unsigned char)qlm_fault_of(in, h->j, h->walker.sides, h->exact);
            if (!h->resolved && h->fault[h->j] != QLM_RUNS_AWAY) h->fault[h->j] = QLM_DROWNED;
            h->cornered |= both == QLM_RISES && in->progress != QLM_CREEPING;
            if (both & ~(QLM_RISES | QLM_UNSURE)) in->mark[h->j].sound = 0;
        }
    }
    for (j = 0; j < QLM_N; j++) {
        /* The rest converge once the one on the corner is held. It blocks their refits, so their walks are mute. */
        if (h->cornered && h->resolved && in->mark[j].sound) h->fault[j] = QLM_NO_FAULT;
        if (h->fault[j] && status != QLM_FLAT) status = in->mark[j].flat ? QLM_FLAT : QLM_STALLED;
    }
    return h->resolved || status ? status : QLM_STALLED;
}

/* How far the steps got, by the way they ended and the share of the cost that they still promise. */
QLM_COLD int qlm_progress(const qlm_inquiry *in, int ending, int resolved)
{
    const qlm_real promise = qlm_first(in->solver->promise) / in->cost;
    if (ending != QLM_CONVERGED) return ending == QLM_PAUSED ? QLM_CREEPING : QLM_BLOCKED;
    if (!resolved || promise * QLM_CLEAR > 1) return QLM_CREEPING;
    return promise > QLM_UNTESTED ? QLM_ROUGHLY : QLM_ARRIVED;
}

/* Looks into the solver's ending. Returns the status that it earns, provided that nothing lower has turned up. */
QLM_COLD int qlm_inquire(qlm_hearing *h)
{
    qlm_inquiry *in = &h->inquiry;
    qlm_solver *s = in->solver;
    int j, found;
    QLM_STAGE (h->inquiring) {
        h->resolved = qlm_is_resolved(s);
        h->exact = qlm_is_exact(s);
        h->trusted = h->exact || in->problem->warm || (s->method != QLM_ADAPTIVE && s->uses_q);
        qlm_open_inquiry(in);
        in->progress = h->exact ? QLM_ARRIVED : qlm_progress(in, h->ending, h->resolved);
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
        QLM_AWAIT(found = qlm_walk_suspects(h));
    }
    return found;
}

/* Makes the solver go on from its x with careful passes. The adaptive method may pause after this many. */
QLM_COLD void qlm_turn_careful(const qlm_problem *p, qlm_solver *s, int patience)
{
    int j;
    if (s->method != QLM_ADAPTIVE)
        for (j = 0; j < QLM_N; j++) s->q[j] = qlm_splat(p->options->q[j]);
    s->careful = 1;
    s->pause = s->method == QLM_ADAPTIVE ? (int)qlm_first(s->iterations) + patience : s->limit;
    qlm_load_bounds(p, s);
    qlm_resume(s, QLM_ALL);
}

/* Takes a doubtful fit on, from each lower point that an inquiry finds, until its ending is proved or disproved.
   Returns its status. `h` must be all 0 at first. */
QLM_COLD int qlm_verdict(qlm_runner *r, qlm_hearing *h)
{
    const qlm_problem *p = r->problem;
    const int adaptive = (int)p->options->method == QLM_ADAPTIVE, interim = p->warm == QLM_START_INTERIM;
    qlm_inquiry *in = &h->inquiry;
    qlm_solver *s = &r->solver;
    int j;
    QLM_STAGE (h->place) {
        in->problem = p;
        in->runner = r;
        in->solver = s;
        for (h->patience = QLM_CAREFUL_PATIENCE;;) {
            h->last = interim || p->rough || in->effort >= QLM_MOST_EFFORT;
            qlm_turn_careful(p, s, h->last ? s->limit : h->patience);
            QLM_AWAIT(qlm_run(r, 1));
            h->ending = (int)qlm_first(s->status);
            h->spent = qlm_first(s->iterations) >= (qlm_real)s->limit;
            memset(h->fault, QLM_NO_FAULT, QLM_N);
            if (p->rough || !qlm_any(qlm_finite(s->at.cost))) return h->ending;
            if (qlm_is_too_small(s)) return QLM_OUT_OF_RANGE;
            if (p->options->sse_tolerance > 0 && qlm_first(s->at.sse) <= p->options->sse_tolerance)
                return QLM_CONVERGED;
            if (h->ending != QLM_CONVERGED && (h->spent || !adaptive) && !qlm_is_exact(s)) return h->ending;
            if (interim) return qlm_is_resolved(s) ? h->ending : QLM_STALLED;

            in->may_move = adaptive && !h->spent && !h->last;
            QLM_AWAIT(h->status = qlm_inquire(h));
            if (qlm_has_fallen(in) && in->may_move) {
                for (j = 0; j < QLM_N; j++) s->x[j] = qlm_splat(in->best[j]);
                s->iterations += QLM_R(1.0);
                continue;
            }
            /* Back to the ending, with nothing held. */
            in->holds = 0;
            QLM_AWAIT(qlm_refit(in, in->x, 0));
            if (qlm_has_fallen(in)) return !adaptive ? QLM_FLAT : h->spent ? QLM_MAX_ITERATIONS : QLM_STALLED;
            if (h->ending != QLM_PAUSED || in->progress == QLM_ARRIVED) break;
            if (h->patience < s->limit) h->patience *= 2;
        }
    }
    if (qlm_is_exact(s)) s->least_cost = QLM_EPS * QLM_EPS * qlm_size(s) + QLM_TINY * (qlm_real)(ptrdiff_t)p->used;
    return h->status && h->ending == QLM_NOT_FINITE && qlm_first(s->iterations) == 0 ? h->ending : h->status;
}
