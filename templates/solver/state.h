/* ---- The loop's state. Each lane is a fit of its own; a single fit fills them all alike ---- */

/* While a fit runs, a robust loss keeps this much of an outlier's weight in J'J. */
#define QLM_LEAST_CURVATURE QLM_R(0.25)
/* Statuses of a fit that must go on with careful passes: it keeps losing columns to rounding, one of them cannot be
   squared, or it is creeping. */
enum { QLM_ILL_CONDITIONED = 100, QLM_UNSCALED, QLM_PAUSED };
/* float32 lanes count exactly up to here. */
#define QLM_MOST_ITERATIONS 10000000
/* An easy fit is over by now, and need not pay for qlm_correct. */
#define QLM_EASY_ITERATIONS 4
/* Iterations after which a fit that is creeping along a narrow valley is looked into. NIST's slowest takes fewer. */
#define QLM_PATIENCE (100 + 10 * QLM_N)

typedef struct {
    qlm_lane start[QLM_N], x[QLM_N], trial[QLM_N], lower[QLM_N], upper[QLM_N];
    qlm_lane q[QLM_N], h[QLM_N]; /* for the next pass */
    qlm_lane scale[QLM_N];       /* the largest squared norm that each column has had */
    qlm_system at;               /* at x */
    qlm_factor newton;           /* of `at`, undamped */
    qlm_lane newton_fall;        /* the fall of the cost that the undamped step predicts */
    qlm_lane promise;            /* the same when the fit stopped, before any pass for the covariance */
    qlm_lane size;               /* how large the terms of the residuals are, squared and summed */
    qlm_lane noise;              /* the rounding error of the cost */
    qlm_lane radius;             /* of the trust region, or the step length of the two limit methods */
    qlm_lane damping;
    qlm_lane length, predicted, descent; /* of the step to `trial`: scaled norm, fall, and -g'step */
    qlm_lane shortfall;                  /* of the last trial's fall, against `predicted` */
    qlm_lane least, root_points, iterations, losses, status;
    qlm_mask movable[QLM_N]; /* neither fixed nor pressed against a bound */
    qlm_mask faded;          /* the last step took away much of some parameter's own effect */
    qlm_mask fading[QLM_N];  /* and of which, in a fit by itself */
    qlm_mask fresh;          /* the next pass is at x itself */
    qlm_mask bent;           /* `at` holds q-slopes with some q other than 1 */
    qlm_mask blind;          /* the step's fall is too small for the cost to confirm */
    qlm_mask cut;            /* a bound shortened the step */
    qlm_mask corrected;      /* `trial` is a poor step, moved back into the valley that it left */
    qlm_mask closing;        /* stopped; the next pass is only for the covariance */
    qlm_mask done;
    int method, limit; /* the options' own, but for the verdict's refits */
    int pause;         /* the iteration from which a creeping fit is paused */
    int uses_q, careful;
    int probing;                  /* this is one of the verdict's refits */
    unsigned char dormant[QLM_N]; /* such a refit holds these for as long as their terms are below the last digit */
    /* While careful, `at`, its factors and the steps from them are in units of these, which `trial` has anew: */
    qlm_lane unit[QLM_N], trial_unit[QLM_N];
    qlm_factor root;
    qlm_rounding rounding;
    qlm_real least_cost;  /* what rounding and underflow can hide of an exact fit's cost; its errors allow for it */
    qlm_real first_terms; /* the size of the largest row's terms at the first careful pass */
} qlm_solver;

typedef struct {
    qlm_lane inverse[QLM_TRIANGLE]; /* of A, over the parameters that can move */
    qlm_lane spread[QLM_N];         /* the roots of its diagonal, in the parameters' own units */
    unsigned unidentifiable[QLM_N]; /* a bit for each lane */
    unsigned all_free;
} qlm_errors;

QLM_INLINE void qlm_set(qlm_lane *target, qlm_mask where, qlm_lane value)
{
    *target = qlm_select(where, value, *target);
}

/* Makes these lanes go on from x with a new trust region. */
QLM_STATIC void qlm_resume(qlm_solver *s, qlm_mask lanes)
{
    const qlm_lane zero = qlm_splat(0);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        qlm_set(&s->trial[j], lanes, s->x[j]);
        qlm_set(&s->scale[j], lanes, zero);
    }
    qlm_set(&s->radius, lanes, zero);
    qlm_set(&s->losses, lanes, zero);
    qlm_set(&s->least, lanes, qlm_splat(QLM_LEAST_CURVATURE));
    s->fresh |= lanes;
    s->cut &= ~lanes;
    s->corrected &= ~lanes;
    s->closing &= ~lanes;
    s->done &= ~lanes;
}

/* Starts the fits whose start, x, bounds and root_points have been put in these lanes. */
QLM_INLINE void qlm_begin(qlm_solver *s, const qlm_options *o, qlm_mask lanes)
{
    int j;
    if (s->uses_q)
        for (j = 0; j < QLM_N; j++) qlm_set(&s->q[j], lanes, qlm_splat(o->q[j]));
    s->faded &= ~lanes;
    qlm_set(&s->iterations, lanes, qlm_splat(0));
    qlm_set(&s->damping, lanes, qlm_splat((int)o->method == QLM_PAPER ? o->damping : 0));
    qlm_resume(s, lanes);
}

QLM_STATIC void qlm_clear_solver(qlm_solver *s, const qlm_problem *p)
{
    const qlm_options *o = p->options;
    int j;
    memset(s, 0, sizeof *s);
    for (j = 0; j < QLM_N; j++) {
        s->q[j] = s->unit[j] = s->trial_unit[j] = qlm_splat(1);
        s->uses_q |= o->q[j] != 1;
    }
    s->method = (int)o->method;
    s->limit = o->max_iterations < QLM_MOST_ITERATIONS ? o->max_iterations : QLM_MOST_ITERATIONS;
    s->pause = s->method == QLM_ADAPTIVE && !p->rough ? QLM_PATIENCE : s->limit;
    s->done = QLM_ALL;
}

QLM_INLINE void qlm_load_bounds(const qlm_problem *p, qlm_solver *s)
{
    int j;
    for (j = 0; j < QLM_N; j++) {
        s->lower[j] = qlm_splat(p->options->fixed[j] ? p->start[j] : p->lower[j]);
        s->upper[j] = qlm_splat(p->options->fixed[j] ? p->start[j] : p->upper[j]);
    }
}

/* What the next pass must measure. The probe at q x is kept inside the bounds. */
QLM_INLINE qlm_request qlm_next_request(qlm_solver *s)
{
    qlm_request request;
    int j;
    if (s->uses_q)
        for (j = 0; j < QLM_N; j++) {
            const qlm_lane h = (s->q[j] - QLM_R(1.0)) * s->trial[j];
            s->h[j] = qlm_lower(qlm_higher(h, s->lower[j] - s->trial[j]), s->upper[j] - s->trial[j]);
        }
    request.x = s->trial;
    request.h = s->uses_q ? s->h : NULL;
    request.least = s->least;
    request.unit = s->careful ? s->trial_unit : NULL;
    return request;
}

QLM_INLINE void qlm_factorise(const qlm_solver *s, qlm_factor *f, const qlm_mask *movable, const qlm_lane *damping)
{
    if (s->careful)
        qlm_factor_root(f, &s->root, movable, damping);
    else
        qlm_factor_normal(f, &s->at, movable, damping);
}
