/* ---- The loop's state. Each lane is a fit of its own; a single fit fills them all alike ---- */

/* Statuses of a fit that must go on with careful passes: it keeps losing columns to rounding, one of them cannot be
   squared, or it is creeping. */
enum { QLM_ILL_CONDITIONED = 100, QLM_UNSCALED, QLM_PAUSED };
/* float32 lanes count exactly up to the first. With the second, the verdict's sums of counts fit a 16-bit int. */
#define QLM_MOST_ITERATIONS (sizeof(int) > 2 ? (int)10000000L : 10000)
/* An easy fit is over by now, and need not pay for qlm_correct. */
#define QLM_EASY_ITERATIONS 4
/* Iterations after which a fit that is creeping along a narrow valley is looked into. NIST's slowest takes fewer. */
#define QLM_PATIENCE (100 + 10 * QLM_N)

struct qlm_solver {
    qlm_lane start[QLM_N], x[QLM_N], trial[QLM_N];
    qlm_lane scale[QLM_N]; /* the largest squared norm that each column has had */
    qlm_system at;         /* at x */
    qlm_factor newton;     /* of `at`, undamped */
    qlm_lane newton_fall;  /* the fall of the cost that the undamped step predicts */
    qlm_lane promise;      /* the same when the fit stopped, before any pass for the covariance */
    qlm_lane size;         /* how large the terms of the residuals are, squared and summed */
    qlm_lane noise;        /* the rounding error of the cost */
    qlm_lane radius;       /* of the trust region, or the step length of the two limit methods */
    qlm_lane damping;
    qlm_lane length, predicted, descent; /* of the step to `trial`: scaled norm, fall, and -g'step */
    qlm_lane shortfall;                  /* of the last trial's fall, against `predicted` */
    qlm_lane root_points, iterations, losses, status;
    qlm_mask movable[QLM_N]; /* neither fixed nor pressed against a bound */
    qlm_mask faded;          /* the last step took away much of some parameter's own effect */
    qlm_mask fading[QLM_N];  /* and of which, in a fit by itself */
    qlm_mask fresh;          /* the next pass is at x itself */
    qlm_mask blind;          /* the step's fall is too small for the cost to confirm */
    qlm_mask corrected;      /* `trial` is a poor step, moved back into the valley that it left */
    qlm_mask closing;        /* stopped; the next pass is only for the covariance */
    qlm_mask done;
    int limit; /* the options' own, but for the verdict's refits */
    int pause; /* the iteration from which a creeping fit is paused */
    int careful;
    int probing;                  /* this is one of the verdict's refits */
    unsigned char dormant[QLM_N]; /* such a refit holds these for as long as their terms are below the last digit */
    /* While careful, `at`, its factors and the steps from them are in units of these, which `trial` has anew: */
    qlm_lane unit[QLM_N], trial_unit[QLM_N];
    qlm_factor root;
    qlm_rounding rounding;
    qlm_real first_terms; /* the size of the largest row's terms at the first careful pass */
#if QLM_WITH_BOUNDS
    qlm_lane lower[QLM_N], upper[QLM_N];
    qlm_mask cut; /* a bound shortened the step */
#else
    qlm_mask held[QLM_N];
#endif
#if QLM_WITH_Q
    qlm_lane q[QLM_N], h[QLM_N]; /* for the next pass */
    qlm_mask bent;               /* `at` holds q-slopes with some q other than 1 */
    int method, uses_q;
    int aims, aiming; /* the options' aim_q; and whether the pass in hand is at x, to aim the step */
#endif
#if QLM_WITH_LOSSES
    qlm_lane least;
#endif
#if QLM_WITH_ACCURACY
    qlm_real rtol;    /* of the model's values; 0 if they are exact to rounding */
    qlm_lane inexact; /* the part of `noise` that comes of it */
#endif
#if QLM_WITH_COVARIANCE
    qlm_real least_cost;
#endif
};

typedef struct {
    qlm_lane p[QLM_N];
    qlm_lane damping;
    qlm_lane descent;   /* -g'p */
    qlm_lane curvature; /* p'Ap, so that the predicted fall is 2 descent - curvature */
    qlm_lane length;    /* |D p|, with D^2 the solver's scale */
} qlm_step;

struct qlm_errors {
    qlm_lane inverse[QLM_TRIANGLE]; /* of A, over the parameters that can move */
    qlm_lane spread[QLM_N];         /* the roots of its diagonal, in the parameters' own units */
    unsigned unidentifiable[QLM_N]; /* a bit for each lane */
    unsigned all_free;
};

QLM_BRIEF void qlm_set(qlm_lane *target, qlm_mask where, qlm_lane value)
{
    *target = qlm_select(where, value, *target);
}

/* The share of a column that its errors can leave, where the others explain all of it. An inexact model's slopes are
   good to some times its rtol. */
#if QLM_WITH_ACCURACY
QLM_INLINE qlm_real qlm_lost_at(qlm_real rtol) { return 16 * rtol > QLM_LOST ? 16 * rtol : QLM_LOST; }
#define qlm_lost_share(s) qlm_lost_at((s)->rtol)
#else
#define qlm_lost_share(s) QLM_LOST
#endif
/* A column is distinct if so many times that share is its own, which errors cannot do. */
#define QLM_DISTINCT 32
#define qlm_distinct_square(s) ((QLM_DISTINCT * qlm_lost_share(s)) * (QLM_DISTINCT * qlm_lost_share(s)))

QLM_INLINE void qlm_factorise(const qlm_solver *s, qlm_factor *f, const qlm_mask *movable, const qlm_lane *damping)
{
    if (s->careful)
        qlm_factor_root(f, &s->root, movable, damping, qlm_lost_share(s));
    else
        qlm_factor_normal(f, &s->at, movable, damping);
}
