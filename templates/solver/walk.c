/* ---- Walks. Where slopes prove nothing, q is widened: a parameter is held at q x + w, and the rest are refitted ----
 */

/* What the cost does along a walk. Each is a bit, so that sets of them can be named. */
enum {
    QLM_FALLS = 1,
    QLM_RISES = 2,    /* as in a bowl */
    QLM_CLIFF = 4,    /* it rises abruptly after level ground, as at the edge of a plateau */
    QLM_JUMP = 8,     /* it rises, but not by its slope */
    QLM_BOUNDED = 16, /* it is level as far as a bound */
    QLM_LEVEL = 32,   /* for as far as it can be followed */
    QLM_UNSURE = 64,  /* a refit cannot be believed */
    QLM_HIGHER = QLM_RISES | QLM_CLIFF | QLM_JUMP
};

typedef struct {
    int out, back; /* away from 0; and towards it and on across */
} qlm_sides;

/* Iterations for a refit, which starts next to its answer. */
#define QLM_REFIT_ITERATIONS 30
/* One rung makes a bowl at most this many times as high, if it is no flatter than a sixth power. */
#define QLM_STEEPEST_BOWL 64
/* Rungs to look at past the edge of level ground, and to follow a fall for. */
#define QLM_GLIMPSE 5
#define QLM_PURSUIT 12
/* A fall whose last rung adds less than this share to it is levelling out. */
#define QLM_DWINDLED QLM_R(0.01)

/* Scattered points to try for each parameter. One is nearly always enough to bring a column back. */
#define QLM_ELSEWHERE 12

/* Whether a parameter is so near the end of the range of reals that the end may be what stops it. */
QLM_COLD int qlm_is_extreme(const qlm_solver *s)
{
    qlm_mask extreme = QLM_NONE;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane size = qlm_abs(s->x[j]);
        extreme |= qlm_lt(s->lower[j], s->upper[j]) & qlm_ne(size, qlm_splat(0)) & ~qlm_is_squarable(size);
    }
    return qlm_any(extreme);
}

/* How much of a rise from the ending the slope at the solver's point accounts for, with the others following. That is
   all of it in a bowl or on a kink and half on a cusp, but none if the rise is a jump, or rounding inside the model. */
QLM_COLD qlm_real qlm_climb(const qlm_inquiry *in)
{
    const qlm_solver *s = in->solver;
    qlm_lane way[QLM_N], step[QLM_N], along = qlm_splat(0);
    qlm_mask free[QLM_N];
    qlm_factor f;
    int j;
    for (j = 0; j < QLM_N; j++) {
        free[j] = in->mark[j].direction ? QLM_ALL : s->movable[j];
        way[j] = in->mark[j].direction ? (s->x[j] - in->x[j]) / s->unit[j] : qlm_splat(0);
    }
    qlm_factorise(s, &f, free, NULL);
    qlm_solve(&f, step);
    for (j = 0; j < QLM_N; j++) along = qlm_select(qlm_ne(way[j], qlm_splat(0)), way[j] * step[j], along);
    for (j = 0; j < QLM_N; j++) step[j] = qlm_splat(in->mark[j].direction != 0);
    return qlm_first(QLM_R(-2.0) * along / qlm_inverse_form(&f, step));
}

/* Refits from `from`, and compares the result with `cost`. A refit can only overstate the lowest cost, so a fall needs
   no more proof. A rise needs a refit that has converged, with no more than `lost` columns lost. */
QLM_COLD int qlm_probe(qlm_inquiry *in, const qlm_real *from, int iterations, qlm_real cost, int lost)
{
    const qlm_solver *s = in->solver;
    qlm_real change, margin;
    int j, outcome;
    qlm_refit(in, from, iterations);
    change = qlm_first(s->at.cost) - cost;
    margin = QLM_MARGIN / 2 * (in->noise + qlm_first(s->noise) + in->problem->options->tolerance * cost) + QLM_TINY;
    /* Terms that have grown may hide residuals in their rounding. */
    if (qlm_size(s) > QLM_CLEAR * QLM_CLEAR * in->size) margin += QLM_CLEAR * QLM_EPS * QLM_EPS * qlm_size(s);
    if (qlm_first(s->status) == QLM_INTERRUPTED || !qlm_is_resolved(s) || qlm_is_extreme(s))
        outcome = QLM_UNSURE;
    else if (change <= margin)
        outcome = change < -margin ? QLM_FALLS : QLM_LEVEL;
    else if ((qlm_first(s->status) != QLM_CONVERGED && !(QLM_CLEAR * qlm_first(s->newton_fall) < change)) ||
             qlm_count_lost(s) > lost)
        outcome = QLM_UNSURE;
    else
        outcome = !(4 * qlm_climb(in) > change)          ? QLM_JUMP
                  : change <= QLM_STEEPEST_BOWL * margin ? QLM_RISES
                                                         : QLM_CLIFF;
    for (j = 0; outcome == QLM_LEVEL && j < QLM_N; j++)
        in->pressed |= qlm_any(qlm_lt(s->lower[j], s->upper[j])) && qlm_is_pinned(s, j);
    return outcome;
}

/* Puts the walking parameters on rung t from `side` times the ending. Returns whether all are then on their bounds. */
QLM_COLD int qlm_place(const qlm_inquiry *in, int across, int t, qlm_real *x)
{
    const qlm_problem *p = in->problem;
    int j, bounded = 1;
    for (j = 0; j < QLM_N; j++) {
        const int direction = in->mark[j].direction;
        if (!direction) continue;
        x[j] = qlm_rung(p, j, in->x[j], direction, across, t);
        bounded &= qlm_is_finite(x[j]) && x[j] == (direction < 0 ? p->lower[j] : p->upper[j]);
    }
    return bounded;
}

/* Walks out from rung t, each refit starting from the last. `side` is 1, or -1 to go on across 0. */
QLM_COLD int qlm_walk(qlm_inquiry *in, int t, int across, int lost)
{
    const int first = t;
    qlm_real x[QLM_N], cost = in->cost;
    int k, edge, outcome, level = t - 1, changed = QLM_LAST_RUNG + 1;
    memcpy(x, in->x, sizeof x);

    /* Strides grow, to cross level ground of any width, and are halved to find its edge. */
    for (k = 0;; k++) {
        const int bounded = qlm_place(in, across, t, x);
        outcome = qlm_probe(in, x, QLM_REFIT_ITERATIONS, cost, lost);
        qlm_note_columns(in);
        if (outcome != QLM_LEVEL && t == level + 1) break;
        if (outcome == QLM_LEVEL && (bounded || t == QLM_LAST_RUNG)) return bounded ? QLM_BOUNDED : QLM_LEVEL;
        if (k == 4 * QLM_PURSUIT) return level < QLM_FAR ? QLM_UNSURE : QLM_LEVEL;
        if (outcome == QLM_LEVEL) {
            qlm_note_point(in->solver, x);
            if (t == changed && t > QLM_FAR) return outcome; /* refits cannot keep up with such strides */
            if (t == changed) changed = QLM_LAST_RUNG + 1;
            level = t;
        } else {
            changed = t;
        }
        t = level + (changed <= QLM_LAST_RUNG ? (changed - level + 1) / 2 : 1 + (level < 0 ? -level : level) * 2 / 3);
        if (t > QLM_LAST_RUNG) t = QLM_LAST_RUNG;
    }
    edge = outcome == QLM_UNSURE && t != first && (t > 0 || across) ? QLM_LEVEL : outcome;
    if (t == first && !across && outcome != QLM_FALLS) {
        if (outcome == QLM_CLIFF) edge = QLM_RISES;
        if (edge == QLM_RISES) return edge;
    }

    /* A term that is coming back to life may raise the cost before it lowers it. */
    for (k = 0;; k++) {
        if (outcome == QLM_FALLS) {
            qlm_note_best(in);
            if (cost - qlm_first(in->solver->at.cost) < QLM_DWINDLED * (in->cost - cost)) return QLM_FALLS;
            cost = qlm_first(in->solver->at.cost);
            edge = QLM_FALLS;
        }
        t += 1 + (k + 1) / 2;
        if (edge == QLM_FALLS ? outcome != QLM_FALLS || k == QLM_PURSUIT : k == QLM_GLIMPSE) return edge;
        if (outcome != QLM_UNSURE) qlm_note_point(in->solver, x);
        qlm_place(in, across, t, x);
        outcome = qlm_probe(in, x, QLM_REFIT_ITERATIONS, cost, lost);
        qlm_note_columns(in);
    }
}

QLM_COLD qlm_sides qlm_walk_both_ways(qlm_inquiry *in, int j)
{
    const int can_cross = in->problem->lower[j] < 0 && 0 < in->problem->upper[j];
    qlm_mark *mark = &in->mark[j];
    qlm_sides sides;
    int lost;
    in->pressed = 0;
    mark->direction = in->x[j] < 0 ? -1 : 1;
    /* With this one held, steps that it blocked may get further. */
    if (qlm_probe(in, in->x, QLM_REFIT_ITERATIONS, in->cost, 0) == QLM_FALLS) qlm_note_best(in);
    lost = qlm_count_lost(in->solver);
    sides.out = qlm_walk(in, mark->rung, 0, lost);
    mark->direction = in->x[j] < 0 ? 1 : -1;
    sides.back = qlm_walk(in, mark->rung, 0, lost);
    if (in->x[j] != 0 && sides.back == QLM_LEVEL) {
        /* Level ground from a cliff down to a bound of 0 is a term that has shrunk away, not one that is held. */
        if (can_cross)
            sides.back = qlm_walk(in, -QLM_LAST_RUNG / 8, 1, lost);
        else if (!(sides.out & (QLM_CLIFF | QLM_JUMP)))
            sides.back = QLM_BOUNDED;
    } else if (in->x[j] != 0 && sides.back & (QLM_FALLS | QLM_UNSURE) && can_cross) {
        qlm_walk(in, 0, 1, lost); /* the way down may lead on beyond a pole at 0 */
    }
    mark->direction = 0;
    return sides;
}

/* A product such as a*b at (0, 0) falls only when its factors move at once, with the right signs. */
QLM_COLD void qlm_walk_zeros(qlm_inquiry *in)
{
    int j, signs, count;
    for (signs = 0; signs < 4 && !qlm_has_fallen(in); signs++) {
        for (count = j = 0; j < QLM_N; j++)
            if (in->mark[j].suspect && in->x[j] == 0)
                in->mark[j].direction = (signed char)(signs & (count++ ? 2 : 1) ? -1 : 1);
        if (count > 1) qlm_walk(in, -QLM_LAST_RUNG, 0, 0);
    }
    for (j = 0; j < QLM_N; j++) in->mark[j].direction = 0;
}

/* Looks around the start and the ending in turn, with one parameter, any zeros and half of the suspects moved. */
QLM_COLD void qlm_look_elsewhere(qlm_inquiry *in)
{
    static const signed char rungs[] = {-6, -4, -2, -1, 0, 1, 2, 3, 4, 6, 9, 14, 22, 35, 60, 100};
    qlm_real x[QLM_N];
    uint32_t random = 1;
    int j, k;
    for (k = 0; k < QLM_ELSEWHERE * (QLM_N + 1); k++) {
        const int across = k % 3 == 2;
        for (j = 0; j < QLM_N; j++) {
            random = random * 1664525u + 1013904223u; /* a linear congruence, whose high bits are the good ones */
            x[j] = k % 2 || in->mark[j].pinned ? in->x[j] : qlm_first(in->solver->start[j]);
            if (k > 0 && !in->mark[j].pinned &&
                (k / 2 % QLM_N == j || x[j] == 0 || (in->mark[j].suspect && random >> 31)))
                x[j] = qlm_rung(in->problem, j, x[j], random >> 30 & 1 ? 1 : -1, across && random >> 29 & 1,
                                rungs[random >> 24 & 15]);
        }
        /* Beyond 0 may lie another branch of the model, which is no place for a local fit to go. */
        if (qlm_probe(in, x, 0, in->lowest, 0) == QLM_FALLS && !across) qlm_note_best(in);
        qlm_note_columns(in);
    }
}
