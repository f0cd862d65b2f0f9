/* ---- An inquiry into an ending: who is in doubt, and refits with some parameters held ---- */

/* Costs differ if they are this many times their rounding error apart. */
#define QLM_MARGIN 8
/* Rung t of a walk lies at a distance of 2^t times the parameter. These are a short way, a long one, and the end. */
#define QLM_NEAR (-10)
#define QLM_FAR 10
#define QLM_LAST_RUNG (QLM_FLOAT32 ? FLT_MAX_EXP - 2 : DBL_MAX_EXP - 2)

typedef struct {
    unsigned char suspect;   /* its slopes do not prove that the cost rises around it */
    unsigned char sound;     /* its slopes would prove it, had the steps arrived */
    unsigned char flat;      /* by its slopes, doubling it alone would not show in the cost */
    unsigned char pinned;    /* fixed, or pressed against a bound */
    unsigned char redundant; /* its column is lost, and has not been seen to come back */
    unsigned char blank;     /* its slopes are 0, and have not been seen to be anything else */
    signed char direction;   /* not 0 while it is held, to be walked that way */
    short rung;              /* where a walk begins */
} qlm_mark;

typedef struct {
    const qlm_problem *problem;
    qlm_runner *runner;
    qlm_solver *solver;                   /* the runner's */
    qlm_real x[QLM_N], cost, noise, size; /* at the ending */
    qlm_real best[QLM_N], lowest;         /* a clearly better point, once `lowest` is below `cost` */
    qlm_mark mark[QLM_N];
    int progress;
    int regular;     /* whether the steps arrived, and every parameter has slopes of its own that tell */
    int blurred;     /* whether even the columns that are not lost are hard to tell apart */
    int may_move;    /* whether the fit can go on from another point */
    int fewest_lost; /* of the columns, at any point so far */
    int holds;       /* whether refits hold the redundant parameters too */
    int pressed;     /* whether a bound has held back a refit */
    long effort;     /* passes so far, over all the inquiries of the fit */
    struct {
        qlm_real iterations, damping;
        int limit;
    } own; /* the fit's, while a refit is under way */
    qlm_place place;
} qlm_inquiry;

/* Begins at the solver's point. */
QLM_COLD void qlm_open_inquiry(qlm_inquiry *in)
{
    const qlm_solver *s = in->solver;
    qlm_note_point(s, in->x);
    in->lowest = in->cost = qlm_first(s->at.cost);
    in->noise = qlm_first(s->noise);
    in->size = qlm_size(s);
    in->holds = 0;
    memset(in->mark, 0, sizeof in->mark);
}

/* Keeps the solver's point, if it is lower than any before. */
QLM_COLD void qlm_note_best(qlm_inquiry *in)
{
    if (!(qlm_first(in->solver->at.cost) < in->lowest)) return;
    in->lowest = qlm_first(in->solver->at.cost);
    qlm_note_point(in->solver, in->best);
}

QLM_INLINE int qlm_has_fallen(const qlm_inquiry *in) { return in->lowest < in->cost; }

/* Runs the adaptive loop from `from`. The fit's own method, count and trace are left as they were. */
QLM_COLD int qlm_refit(qlm_inquiry *in, const qlm_real *from, int iterations)
{
    qlm_solver *s = in->solver;
    int j;
    QLM_STAGE (in->place) {
        in->own.iterations = qlm_first(s->iterations);
        in->own.damping = qlm_first(s->damping);
        in->own.limit = s->limit;
        qlm_load_bounds(in->problem, s);
        for (j = 0; j < QLM_N; j++) {
            s->x[j] = qlm_splat(from[j]);
            s->dormant[j] = in->mark[j].flat;
            if (in->mark[j].direction || (in->holds && in->mark[j].redundant)) qlm_hold_still(s, j);
        }
        qlm_suspend_method(s);
        s->probing = iterations > 0;
        s->iterations = qlm_splat(QLM_EASY_ITERATIONS);
        s->pause = s->limit = QLM_EASY_ITERATIONS + iterations;
        qlm_resume(s, QLM_ALL);
        QLM_AWAIT(qlm_run(in->runner, 0));
    }
    in->effort += 1 + (int)qlm_first(s->iterations) - QLM_EASY_ITERATIONS;
    qlm_load_method(s, in->problem->options);
    s->limit = in->own.limit;
    s->probing = 0;
    s->iterations = qlm_splat(in->own.iterations);
    s->damping = qlm_splat(in->own.damping);
    return 0;
}

/* Rung t from x. It is q x, with q = 1 + 2^t away from 0, its inverse towards 0, and -2^t across 0. From 0 it is
   Hahn's shift, 2^t. */
QLM_COLD qlm_real qlm_rung(const qlm_problem *p, int j, qlm_real x, int direction, int across, int t)
{
    const qlm_real u = QLM_LIBM(ldexp)(1, t);
    qlm_real v = (qlm_real)direction * u;
    if (x != 0) v = across ? -x * u : (x > 0) == (direction > 0) ? x * (1 + u) : x / (1 + u);
    return qlm_nearest_allowed(p, j, v);
}

/* The rung at which a parameter at x, with this spread, should show a rise of some margins. Where that would take
   more than a quarter of x, or there is no spread to go by, the slopes are no guide and the walk starts near. */
QLM_COLD int qlm_first_rung(const qlm_inquiry *in, qlm_real x, qlm_real spread)
{
    const qlm_real noise = in->noise + in->problem->options->tolerance * in->cost;
    const qlm_real way = QLM_LIBM(sqrt)(2 * QLM_CLEAR * QLM_MARGIN * noise) * spread;
    int t = x == 0 ? -QLM_LAST_RUNG : QLM_NEAR;
    if (way > 0 && 4 * way < (x == 0 ? QLM_HUGE : QLM_LIBM(fabs)(x)))
        QLM_LIBM(frexp)(x == 0 ? way : way / QLM_LIBM(fabs)(x) + 4 * QLM_EPS, &t);
    return t;
}

/* How many times the other parameters inflate the variance of one, at most. */
QLM_COLD qlm_real qlm_most_inflation(const qlm_solver *s, const qlm_errors *e)
{
    qlm_lane most = qlm_splat(1);
    int j;
    for (j = 0; j < QLM_N; j++) most = qlm_higher(s->at.a[QLM_IJ(j, j)] * e->inverse[QLM_IJ(j, j)], most);
    return qlm_first(most);
}

/* The fall that moving parameter j alone promises. */
QLM_COLD qlm_lane qlm_pull(const qlm_solver *s, int j)
{
    const qlm_lane square = s->at.a[QLM_IJ(j, j)];
    return qlm_select(s->movable[j] & qlm_lt(qlm_splat(0), square), s->at.g[j] / square * s->at.g[j], qlm_splat(0));
}

/* Marks the suspects by the slopes at the solver's point. Where the steps did not arrive, or only roughly in a very
   narrow valley, they include the parameters of that valley, and those that pull against whatever stopped them. */
QLM_COLD void qlm_mark_suspects(qlm_inquiry *in, int warm)
{
    const qlm_solver *s = in->solver;
    const qlm_lane visible = qlm_careful_visible(s, in->progress);
    qlm_lane hardest = qlm_splat(0);
    qlm_real narrowest;
    qlm_errors e;
    int j, unfinished;
    qlm_invert(s, &e);
    narrowest = qlm_most_inflation(s, &e);
    unfinished = in->progress < QLM_ROUGHLY || (in->progress == QLM_ROUGHLY && narrowest * QLM_WEAK > 1);
    for (j = 0; j < QLM_N; j++) hardest = qlm_higher(qlm_pull(s, j), hardest);
    in->regular = in->progress == QLM_ARRIVED;
    in->blurred = narrowest * (QLM_DISTINCT * QLM_LOST) > 1 || narrowest * qlm_distinct_square(s) > 1;
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane square = s->at.a[QLM_IJ(j, j)];
        const qlm_real inflation = qlm_first(square * e.inverse[QLM_IJ(j, j)]);
        const int lost = qlm_shares_a_loss(s, &e, j);
        const int in_valley = 2 * inflation * inflation >= narrowest || inflation * QLM_WEAK > 1;
        const int pulls = qlm_any(qlm_is_real(s, qlm_pull(s, j)) | qlm_lt(hardest, qlm_pull(s, j) + qlm_pull(s, j)));
        qlm_mark *mark = &in->mark[j];
        mark->sound = qlm_is_sound(s, &e, j, visible, warm) != 0;
        mark->suspect = !mark->sound || (unfinished && (in_valley || (pulls && in->progress != QLM_CREEPING)));
        mark->flat = qlm_any(qlm_is_below(s, j, QLM_EPS)) != 0;
        in->regular &= !lost && !mark->flat;
        mark->pinned = qlm_is_pinned(s, j) != 0;
        mark->rung = (short)qlm_first_rung(in, in->x[j], lost ? 0 : qlm_first(e.spread[j]));
    }
}
