/* ---- The verdict, and the whole course of a single fit.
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
QLM_COLD int qlm_walk_suspects(qlm_inquiry *in, int resolved, int exact, unsigned char *fault)
{
    int j, cornered = 0, status = QLM_CONVERGED;
    for (j = 0; j < QLM_N && !qlm_has_plunged(in); j++) {
        qlm_sides sides;
        if (!in->mark[j].suspect) continue;
        sides = qlm_walk_both_ways(in, j);
        fault[j] = (unsigned char)qlm_fault_of(in, j, sides, exact);
        if (!resolved && fault[j] != QLM_RUNS_AWAY) fault[j] = QLM_DROWNED;
        cornered |= (sides.out | sides.back) == QLM_RISES && in->progress != QLM_CREEPING;
        if ((sides.out | sides.back) & ~(QLM_RISES | QLM_UNSURE)) in->mark[j].sound = 0;
    }
    for (j = 0; j < QLM_N; j++) {
        /* The rest converge once the one on the corner is held. It blocks their refits, so their walks are mute. */
        if (cornered && resolved && in->mark[j].sound) fault[j] = QLM_NO_FAULT;
        if (fault[j] && status != QLM_FLAT) status = in->mark[j].flat ? QLM_FLAT : QLM_STALLED;
    }
    return resolved || status ? status : QLM_STALLED;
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
QLM_COLD int qlm_inquire(qlm_inquiry *in, int ending, unsigned char *fault)
{
    qlm_solver *s = in->solver;
    const int resolved = qlm_is_resolved(s), exact = qlm_is_exact(s);
    const int trusted = exact || in->problem->warm || (s->method != QLM_ADAPTIVE && s->uses_q);
    int j;
    qlm_open_inquiry(in);
    in->progress = exact ? QLM_ARRIVED : qlm_progress(in, ending, resolved);
    /* Equations that are solved, and data that is all 0, leave nothing to ask. */
    if (exact && qlm_first(s->rounding.observation) == 0) return QLM_CONVERGED;
    if (in->progress == QLM_BLOCKED && resolved && qlm_follow_kink(in)) in->progress = QLM_ROUGHLY;
    if (qlm_has_fallen(in)) return QLM_STALLED;

    qlm_mark_suspects(in, trusted);
    qlm_mark_redundant(in);
    qlm_walk_zeros(in);
    if (in->fewest_lost && !qlm_has_fallen(in)) qlm_look_elsewhere(in);
    for (j = 0; j < QLM_N && !qlm_has_plunged(in); j++)
        if (in->mark[j].redundant) qlm_walk_both_ways(in, j);
    /* Those that are redundant still are held, so that no other is suspect on their account. */
    for (j = 0; j < QLM_N; j++) in->holds |= in->mark[j].redundant;
    if (in->holds) {
        qlm_refit(in, in->x, 0);
        qlm_mark_suspects(in, trusted);
    }
    return qlm_walk_suspects(in, resolved, exact, fault);
}

/* Goes on from the solver's x with careful passes. The adaptive method may pause after this many. */
QLM_COLD void qlm_run_carefully(const qlm_problem *p, qlm_solver *s, int patience)
{
    int j;
    if (s->method != QLM_ADAPTIVE)
        for (j = 0; j < QLM_N; j++) s->q[j] = qlm_splat(p->options->q[j]);
    s->careful = 1;
    s->pause = s->method == QLM_ADAPTIVE ? (int)qlm_first(s->iterations) + patience : s->limit;
    qlm_load_bounds(p, s);
    qlm_resume(s, QLM_ALL);
    qlm_run(p, s, 1);
}

/* Takes a doubtful fit on, from each lower point that an inquiry finds, until its ending is proved or disproved. */
QLM_COLD int qlm_verdict(const qlm_problem *p, qlm_solver *s, unsigned char *fault)
{
    const int adaptive = s->method == QLM_ADAPTIVE;
    int j, patience = QLM_CAREFUL_PATIENCE;
    qlm_inquiry in;
    in.problem = p;
    in.solver = s;
    in.effort = 0;
    for (;;) {
        const int interim = p->warm == QLM_INTERIM, last = interim || in.effort >= QLM_MOST_EFFORT;
        int ending, status, spent;
        qlm_run_carefully(p, s, last ? s->limit : patience);
        ending = (int)qlm_first(s->status);
        spent = qlm_first(s->iterations) >= (qlm_real)s->limit;
        memset(fault, QLM_NO_FAULT, QLM_N);
        if (ending == QLM_INTERRUPTED || !qlm_any(qlm_finite(s->at.cost))) return ending;
        if (qlm_is_too_small(s)) return QLM_OUT_OF_RANGE;
        if (p->options->sse_tolerance > 0 && qlm_first(s->at.sse) <= p->options->sse_tolerance) return QLM_CONVERGED;
        if (ending != QLM_CONVERGED && (spent || !adaptive) && !qlm_is_exact(s)) return ending;
        if (interim) return qlm_is_resolved(s) ? ending : QLM_STALLED;

        in.may_move = adaptive && !spent && !last;
        status = qlm_inquire(&in, ending, fault);
        if (qlm_has_fallen(&in) && in.may_move) {
            for (j = 0; j < QLM_N; j++) s->x[j] = qlm_splat(in.best[j]);
            s->iterations += QLM_R(1.0);
            continue;
        }
        qlm_close_inquiry(&in);
        if (qlm_first(s->status) == QLM_INTERRUPTED) return QLM_INTERRUPTED;
        if (qlm_has_fallen(&in)) return !adaptive ? QLM_FLAT : spent ? QLM_MAX_ITERATIONS : QLM_STALLED;
        if (ending == QLM_PAUSED && in.progress != QLM_ARRIVED) {
            if (patience < s->limit) patience *= 2;
            continue;
        }
        if (qlm_is_exact(s)) s->least_cost = QLM_EPS * QLM_EPS * qlm_size(s) + QLM_TINY * (qlm_real)(ptrdiff_t)p->used;
        return status && ending == QLM_NOT_FINITE && qlm_first(s->iterations) == 0 ? ending : status;
    }
}

/* Fits a problem whose data has passed qlm_check_data, and writes its result. */
QLM_STATIC void qlm_fit_checked(const qlm_problem *p)
{
    const int refusal = qlm_check_start(p);
    unsigned char fault[QLM_N];
    qlm_solver s;
    qlm_errors errors;
    int j, blamed = 0;
    if (refusal) {
        qlm_refuse(p, refusal);
        return;
    }
    qlm_clear_solver(&s, p);
    for (j = 0; j < QLM_N; j++) s.start[j] = s.x[j] = qlm_splat(qlm_start(p, j));
    qlm_load_bounds(p, &s);
    s.root_points = qlm_splat(QLM_LIBM(sqrt)((qlm_real)(ptrdiff_t)p->used));
    qlm_begin(&s, p->options, QLM_ALL);
    qlm_run(p, &s, 1);
    if (p->rough && qlm_first(s.status) == QLM_UNSCALED) qlm_run_carefully(p, &s, s.limit);
    qlm_invert(&s, &errors);
    if (!p->rough && qlm_any(qlm_is_doubtful(&s, &errors, p->warm))) {
        s.status = qlm_splat((qlm_real)qlm_verdict(p, &s, fault));
        qlm_invert(&s, &errors);
        for (j = 0; j < QLM_N; j++) blamed |= fault[j];
    }
    qlm_deliver(&s, &errors, 0, p);
    if (blamed) memcpy(p->result->fault, fault, sizeof fault);
}

QLM_STATIC void qlm_fit_one(qlm_problem *p)
{
    const int refusal = qlm_check_data(p, NULL);
    if (refusal)
        qlm_refuse(p, refusal);
    else
        qlm_fit_checked(p);
}
