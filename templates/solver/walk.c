/* ---- Walks: a parameter is held ever further from the ending, until the cost changes ---- */

typedef struct {
    int out, back; /* away from 0; and towards it and on across */
} qlm_sides;

/* Iterations for a refit, which starts next to its answer. */
#define QLM_REFIT_ITERATIONS 30
/* Probes to cross level ground: enough to reach the last rung from the first, and to search a long stride twice. */
#define QLM_MOST_PROBES 48
/* Rungs to look at beyond the edge of level ground, the most between two, and the share of the cost that ends them. */
#define QLM_RUNGS_BEYOND 14
#define QLM_LONGEST_STRIDE 4
#define QLM_HILL QLM_R(0.05)
/* A fall whose last rung adds less than this share to it is levelling out. */
#define QLM_DWINDLED QLM_R(0.01)

/* Puts the walking parameters on rung t. Returns whether all are then on their bounds. */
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

/* Walks out from rung t, each refit starting from the last. */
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
        if (k == QLM_MOST_PROBES) return level < QLM_FAR ? QLM_UNSURE : QLM_LEVEL;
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

    /* More ground may lie beyond the edge: a term that comes back to life can raise the cost before it lowers it, and
       rounding inside the model makes level ground rough. A fall that has dwindled is not followed to infinity. */
    for (k = 0;; k++) {
        const qlm_real here = qlm_first(in->solver->at.cost);
        if (outcome == QLM_FALLS && cost - here >= QLM_DWINDLED * (in->cost - here)) {
            qlm_note_best(in);
            cost = here;
            edge = QLM_FALLS;
        }
        t += k < 2 * QLM_LONGEST_STRIDE ? 1 + k / 2 : QLM_LONGEST_STRIDE;
        if (k == QLM_RUNGS_BEYOND || !(here <= (1 + QLM_HILL) * cost + QLM_TINY)) return edge;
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
    int lost = 0;
    in->pressed = 0;
    mark->direction = in->x[j] < 0 ? -1 : 1;
    /* With this one held, steps that it blocked may get further. This also shows which columns are lost without it. */
    if (!in->regular) {
        if (qlm_probe(in, in->x, QLM_REFIT_ITERATIONS, in->cost, 0) == QLM_FALLS) qlm_note_best(in);
        lost = qlm_count_lost(in->solver);
    }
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
