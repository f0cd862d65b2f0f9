/* ---- Walks: a parameter is held ever further from the ending, until the cost changes ---- */

typedef struct {
    int out, back; /* away from 0; and towards it and on across */
} qlm_sides;

typedef struct {
    qlm_real x[QLM_N], cost; /* where the next refit starts, and what it is compared with */
    int t, k;                /* the rung, and a count of probes */
    int level, changed;      /* the last rung known to be level, and the first known not to be */
    int edge;
    int lost; /* the columns that are lost at the ending, with the walker held */
    int signs;
    qlm_sides sides;
    qlm_place place, outer; /* of one walk, and of the stage that asks for it */
} qlm_walker;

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

/* Puts the walking parameters on the walker's rung. */
QLM_COLD void qlm_put_on_rung(const qlm_inquiry *in, qlm_walker *w, int across)
{
    int j;
    for (j = 0; j < QLM_N; j++)
        if (in->mark[j].direction) w->x[j] = qlm_rung(in->problem, j, in->x[j], in->mark[j].direction, across, w->t);
}

/* Walks out from rung `first`, each refit starting from the last. */
QLM_COLD int qlm_walk(qlm_inquiry *in, qlm_walker *w, int first, int across)
{
    qlm_real here;
    int outcome;
    QLM_STAGE (w->place) {
        memcpy(w->x, in->x, sizeof w->x);
        w->cost = in->cost;
        w->t = first;
        w->level = first - 1;
        w->changed = QLM_LAST_RUNG + 1;

        /* Strides grow, to cross level ground of any width, and are halved to find its edge. */
        for (w->k = 0;; w->k++) {
            qlm_put_on_rung(in, w, across);
            QLM_AWAIT(outcome = qlm_probe(in, w->x, QLM_REFIT_ITERATIONS, w->cost, w->lost));
            qlm_note_columns(in);
            if (outcome != QLM_LEVEL && w->t == w->level + 1) break;
            if (outcome == QLM_LEVEL && qlm_have_reached_bounds(in, w->x)) return QLM_BOUNDED;
            if (outcome == QLM_LEVEL && w->t == QLM_LAST_RUNG) return QLM_LEVEL;
            if (w->k == QLM_MOST_PROBES) return w->level < QLM_FAR ? QLM_UNSURE : QLM_LEVEL;
            if (outcome == QLM_LEVEL) {
                qlm_note_point(in->solver, w->x);
                if (w->t == w->changed && w->t > QLM_FAR) return outcome; /* refits cannot keep up with such strides */
                if (w->t == w->changed) w->changed = QLM_LAST_RUNG + 1;
                w->level = w->t;
            } else {
                w->changed = w->t;
            }
            w->t = w->level + (w->changed <= QLM_LAST_RUNG ? (w->changed - w->level + 1) / 2
                                                           : 1 + (w->level < 0 ? -w->level : w->level) * 2 / 3);
            if (w->t > QLM_LAST_RUNG) w->t = QLM_LAST_RUNG;
        }
        w->edge = outcome == QLM_UNSURE && w->t != first && (w->t > 0 || across) ? QLM_LEVEL : outcome;
        if (w->t == first && !across && outcome & (QLM_RISES | QLM_CLIFF)) return QLM_RISES;

        /* More ground may lie beyond the edge: a term that comes back to life can raise the cost before it lowers it,
           and rounding inside the model makes level ground rough. A fall that has dwindled is not followed for ever. */
        for (w->k = 0;; w->k++) {
            here = qlm_first(in->solver->at.cost);
            if (outcome == QLM_FALLS && w->cost - here >= QLM_DWINDLED * (in->cost - here)) {
                qlm_note_best(in);
                w->cost = here;
                w->edge = QLM_FALLS;
            }
            w->t += w->k < 2 * QLM_LONGEST_STRIDE ? 1 + w->k / 2 : QLM_LONGEST_STRIDE;
            if (w->k == QLM_RUNGS_BEYOND || !(here <= (1 + QLM_HILL) * w->cost + QLM_TINY)) break;
            if (outcome != QLM_UNSURE) qlm_note_point(in->solver, w->x);
            qlm_put_on_rung(in, w, across);
            QLM_AWAIT(outcome = qlm_probe(in, w->x, QLM_REFIT_ITERATIONS, w->cost, w->lost));
            qlm_note_columns(in);
        }
    }
    return w->edge;
}

/* Leaves what the cost does on the two sides of parameter j in w->sides. */
QLM_COLD int qlm_walk_both_ways(qlm_inquiry *in, qlm_walker *w, int j)
{
    const int can_cross = qlm_lower_bound(in->problem, j) < 0 && 0 < qlm_upper_bound(in->problem, j);
    qlm_mark *mark = &in->mark[j];
    qlm_sides *sides = &w->sides;
    int outcome;
    QLM_STAGE (w->outer) {
        in->pressed = w->lost = 0;
        mark->direction = in->x[j] < 0 ? -1 : 1;
        /* With this one held, steps that it blocked may get further. This also shows the columns lost without it. */
        if (!in->regular) {
            QLM_AWAIT(outcome = qlm_probe(in, in->x, QLM_REFIT_ITERATIONS, in->cost, 0));
            if (outcome == QLM_FALLS) qlm_note_best(in);
            w->lost = qlm_count_lost(in->solver);
        }
        QLM_AWAIT(sides->out = qlm_walk(in, w, mark->rung, 0));
        mark->direction = in->x[j] < 0 ? 1 : -1;
        QLM_AWAIT(sides->back = qlm_walk(in, w, mark->rung, 0));
        if (in->x[j] != 0 && sides->back == QLM_LEVEL) {
            /* Level ground from a cliff down to a bound of 0 is a term that has shrunk away, not one that is held. */
            if (can_cross)
                QLM_AWAIT(sides->back = qlm_walk(in, w, -QLM_LAST_RUNG / 8, 1));
            else if (!(sides->out & (QLM_CLIFF | QLM_JUMP)))
                sides->back = QLM_BOUNDED;
        } else if (in->x[j] != 0 && sides->back & (QLM_FALLS | QLM_UNSURE) && can_cross) {
            QLM_AWAIT(qlm_walk(in, w, 0, 1)); /* the way down may lead on beyond a pole at 0 */
        }
    }
    mark->direction = 0;
    return 0;
}

/* A product such as a*b at (0, 0) falls only when its factors move at once, with the right signs. */
QLM_COLD int qlm_walk_zeros(qlm_inquiry *in, qlm_walker *w)
{
    int j, count;
    QLM_STAGE (w->outer) {
        for (w->lost = w->signs = 0; w->signs < 4 && !qlm_has_fallen(in); w->signs++) {
            for (count = j = 0; j < QLM_N; j++)
                if (in->mark[j].suspect && in->x[j] == 0)
                    in->mark[j].direction = (signed char)(w->signs & (count++ ? 2 : 1) ? -1 : 1);
            if (count > 1) QLM_AWAIT(qlm_walk(in, w, -QLM_LAST_RUNG, 0));
        }
    }
    for (j = 0; j < QLM_N; j++) in->mark[j].direction = 0;
    return 0;
}
