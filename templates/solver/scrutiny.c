/* ---- What careful passes show of the ending of one fit ---- */

/* A share of the cost too large to be left on promise: about that of one point among a thousand. */
#define QLM_UNTESTED QLM_R(1e-3)

/* How far the steps got. They arrive roughly on a kink, or with a promise that rounding keeps them from testing. */
enum { QLM_BLOCKED, QLM_CREEPING, QLM_ROUGHLY, QLM_ARRIVED };

/* A hearing's answer, beside the statuses, when the fit should go on. */
enum { QLM_GO_ON = QLM_PAUSED + 1 };

/* A doubtful fit, as its careful passes have left it. */
typedef struct {
    unsigned char fault[QLM_N];
    int patience, ending;
    int last, spent; /* whether this is the last hearing; and whether the iterations have run out */
    qlm_place place;
} qlm_case;

QLM_COLD void qlm_note_point(const qlm_solver *s, qlm_real *x)
{
    int j;
    for (j = 0; j < QLM_N; j++) x[j] = qlm_first(s->x[j]);
}

/* The terms of the residuals, weighted, squared and summed. */
QLM_COLD qlm_real qlm_size(const qlm_solver *s)
{
    qlm_real size = 0;
    int j;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real x = qlm_first(s->x[j] / s->unit[j]), term = qlm_first(s->at.a[QLM_IJ(j, j)]) * x * x;
        if (term == term) size += term;
    }
    return size;
}

/* Whether nothing is left of the residuals but rounding, with their weights and without, and that is at most this
   share of the data. Bare residuals have no data, so the size of their terms at first stands in for it. */
QLM_COLD int qlm_is_rounding(const qlm_solver *s, qlm_real share)
{
    const qlm_real residual = qlm_first(s->rounding.residual), error = qlm_first(s->rounding.error);
    const qlm_real observation = qlm_first(s->rounding.observation), most = QLM_HIDDEN_ROUNDING * QLM_EPS;
    return (observation > 0 ? residual + error <= share * observation : error <= share * s->first_terms) &&
           (qlm_first(s->at.cost) <= QLM_TINY ||
            (residual <= QLM_HIDDEN_ROUNDING * error && qlm_first(s->at.cost) <= most * most * qlm_size(s)));
}

/* Whether the data, or for bare residuals the start, is too small for its squares to say anything. */
QLM_COLD int qlm_is_too_small(const qlm_solver *s)
{
    const qlm_real residual = qlm_first(s->iterations) == 0 ? qlm_first(s->rounding.residual) : 0;
    return qlm_first(s->at.cost) + qlm_size(s) < QLM_SMALLEST_DATA * QLM_SMALLEST_DATA &&
           qlm_first(s->rounding.observation) + residual > 0;
}

/* Whether the model meets the data, so that no cost can be lower. */
QLM_COLD int qlm_is_exact(const qlm_solver *s) { return qlm_is_rounding(s, QLM_LIBM(sqrt)(QLM_EPS)); }

/* Whether the cost can be believed: it stands clear of its rounding error, or is 0 and not for cancelling terms. */
QLM_COLD int qlm_is_resolved(const qlm_solver *s)
{
    /* `noise` adds up the rows' worst cases, so it needs less room than a single error does. */
    const qlm_mask clear = qlm_lt(QLM_CLEAR / 4 * qlm_rounding_noise(s), s->at.cost) &
                           qlm_lt(QLM_CLEAR * s->rounding.error, s->rounding.residual);
    return qlm_any(qlm_finite(s->at.cost)) && (qlm_any(clear) || qlm_is_rounding(s, QLM_CANCELLING));
}

/* Whether parameter j is fixed, or has a slope that presses it against a bound. */
QLM_COLD int qlm_is_pinned(const qlm_solver *s, int j)
{
    const qlm_lane square = s->at.a[QLM_IJ(j, j)];
    return qlm_any(qlm_is_held(s, j) |
                   (qlm_touches(s, j) & ~s->movable[j] & qlm_lt(qlm_splat(0), square) & qlm_finite(square)));
}

/* Whether the slopes of a parameter that is not pinned cannot be told from those before it, or from nothing. */
QLM_COLD int qlm_is_lost(const qlm_solver *s, int j)
{
    return !qlm_is_pinned(s, j) && qlm_first(s->newton.inverse[j]) == 0;
}

QLM_COLD int qlm_count_lost(const qlm_solver *s)
{
    int j, count = 0;
    for (j = 0; j < QLM_N; j++) count += qlm_is_lost(s, j);
    return count;
}

/* How far the steps got, by the way they ended and the share of the cost that they still promise. */
QLM_COLD int qlm_progress(const qlm_solver *s, int ending, int resolved)
{
    const qlm_real promise = qlm_first(s->promise) / qlm_first(s->at.cost);
    if (ending != QLM_CONVERGED) return ending == QLM_PAUSED ? QLM_CREEPING : QLM_BLOCKED;
    if (!resolved || promise * QLM_CLEAR > 1) return QLM_CREEPING;
    return promise > QLM_UNTESTED ? QLM_ROUGHLY : QLM_ARRIVED;
}

/* Whether the fit need not have moved from its start: it is warm, or the published loop's q decides where it ends. */
#define qlm_is_trusted(p, s) (qlm_is_warm(p) || (!qlm_is_adaptive(s) && qlm_uses_q(s)))

/* As qlm_visible, but a promise counts only where the steps have arrived. */
QLM_COLD qlm_lane qlm_careful_visible(const qlm_solver *s, int progress)
{
    return progress == QLM_ARRIVED && !qlm_is_exact(s) ? qlm_visible(s) : qlm_sqrt(qlm_last_digit(s));
}

QLM_INLINE int qlm_shares_a_loss(const qlm_solver *s, const qlm_errors *e, int j)
{
    return qlm_is_lost(s, j) || e->unidentifiable[j];
}

/* Whether the slopes prove that the cost rises around parameter j, provided that the steps have arrived. */
QLM_COLD int qlm_is_sound(const qlm_solver *s, const qlm_errors *e, int j, qlm_lane visible, int warm)
{
    return !qlm_shares_a_loss(s, e, j) &&
           !qlm_any(qlm_is_open(s, e, j, visible, warm) | (s->faded & s->fading[j] & s->movable[j]));
}
