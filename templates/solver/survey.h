/* ---- What the slopes at the solver's point say: the step that is left, its noise, and signs of trouble ---- */

/* A squared cosine between the slopes and the residuals below which a stalled fit is at a stationary point. */
#define QLM_ORTHOGONAL (QLM_FLOAT32 ? QLM_R(2e-5) : QLM_R(4e-11))
/* On the way to a minimum the slopes settle. On the way to infinity, each step divides some pivot by e^2 or more. */
#define QLM_FADING 2
/* A step that multiplies a parameter by more than this is a leap. Walks find the way back from shorter ones. */
#define QLM_LEAP 1024
/* A valley is narrow if a pivot is below this share of its column's square: a correlation of 0.995. */
#define QLM_NARROW QLM_R(0.01)
/* With less than this share of the cost to gain, slow steps are left to finish. */
#define QLM_NEARLY_THERE QLM_R(1e-4)

/* Whether the term of parameter j, as its slopes tell it, is at most this share of the cost, in squares. */
QLM_COLD qlm_mask qlm_is_below(const qlm_solver *s, int j, qlm_real share)
{
    const qlm_lane x = s->x[j] / s->unit[j];
    return qlm_le(s->at.a[QLM_IJ(j, j)] * x * x, share * s->at.cost);
}

/* Works out what follows from `at`: the active set, the scale, the undamped step and the rounding level.
   Returns the lanes where rounding cost the factor a column. */
QLM_INLINE qlm_mask qlm_survey(qlm_solver *s)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane size = zero;
    qlm_mask lost = QLM_NONE;
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) {
        const qlm_lane a = s->at.a[QLM_IJ(j, j)];
        const qlm_mask usable = ~qlm_is_held(s, j) & qlm_le(a, qlm_splat(QLM_HUGE));
        s->movable[j] = usable & ~qlm_is_pressed(s, j);
        qlm_set(&s->scale[j], usable, qlm_higher(a, s->scale[j]));
        size += qlm_select(s->movable[j], a * s->x[j] * s->x[j], zero);
    }
    /* The steps of a parameter that has no effect would be wild, and would stall the rest. */
    for (j = 0; QLM_HAS_WALKS && s->probing && j < QLM_N; j++)
        if (s->dormant[j]) s->movable[j] &= qlm_eq(s->x[j], zero) | ~qlm_is_below(s, j, QLM_EPS * QLM_EPS);
    qlm_factorise(s, &s->newton, s->movable, NULL);
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) lost |= s->movable[j] & qlm_eq(s->newton.inverse[j], zero);
    s->newton_fall = qlm_descent(&s->newton);
    /* The error of the summation, and that of the residuals. Without a careful pass, the rows are taken to be alike. */
    s->size = s->careful ? zero : qlm_lower(size, qlm_splat(QLM_HUGE));
    s->noise = QLM_EPS * (s->at.cost * (QLM_R(8.0) + QLM_R(0.25) * s->root_points) + (4 * QLM_EPS) * s->size +
                          QLM_R(4.0) * qlm_sqrt(s->at.cost) * qlm_sqrt(s->size) / s->root_points) +
               s->rounding.noise;
    qlm_add_model_error(s);
    return lost;
}

/* Whether a promised fall is more than a stalled fit can be asked to find. */
QLM_INLINE qlm_mask qlm_is_real(const qlm_solver *s, qlm_lane fall)
{
    return ~qlm_le(fall, QLM_R(4.0) * s->noise + QLM_ORTHOGONAL * s->at.cost);
}

/* The lanes where the trial throws a parameter far beyond its own size. A fall there that the slopes did not foresee is
   luck, and ends on a plateau that is hard to leave. */
QLM_STATIC qlm_mask qlm_leaps(const qlm_solver *s)
{
    qlm_mask leaps = QLM_NONE;
    int j;
    for (j = 0; j < QLM_N; j++)
        leaps |= qlm_ne(s->x[j], qlm_splat(0)) & qlm_lt(QLM_LEAP * qlm_abs(s->x[j]), qlm_abs(s->trial[j]));
    return leaps;
}

/* The lanes with a column whose square has vanished although its parameter matters. */
QLM_COLD qlm_mask qlm_has_vanished(const qlm_solver *s)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_mask vanished = QLM_NONE;
    int j;
    for (j = 0; j < QLM_N; j++)
        vanished |= s->movable[j] & qlm_le(s->at.a[QLM_IJ(j, j)], qlm_splat(QLM_TINY)) & qlm_ne(s->at.g[j], zero) &
                    (qlm_eq(s->x[j], zero) | qlm_lt(s->noise, qlm_abs(s->at.g[j] * s->x[j])));
    return vanished;
}

/* The lanes that lie in a narrow valley with some way still to go, or chase the rounding of the largest row. */
QLM_COLD qlm_mask qlm_is_creeping(const qlm_solver *s)
{
    qlm_mask narrow = QLM_NONE;
    int j;
    for (j = 0; j < QLM_N; j++)
        narrow |= s->movable[j] & qlm_le(s->newton.l[QLM_IJ(j, j)], QLM_NARROW * s->at.a[QLM_IJ(j, j)]);
    return (narrow & qlm_lt(QLM_NEARLY_THERE * s->at.cost, s->newton_fall)) |
           qlm_lt(s->rounding.residual, s->rounding.error);
}

/* Notes whose pivots the last step has worn down, in the lanes that it ended. */
QLM_INLINE void qlm_note_fading(qlm_solver *s, const qlm_lane *pivots_before, qlm_mask ended)
{
    const qlm_lane too_much = qlm_splat(QLM_FADING);
    qlm_lane most = qlm_splat(0);
    int j;
    QLM_UNROLL
    for (j = 0; j < QLM_N; j++) most = qlm_higher(pivots_before[j] * s->newton.inverse[j], most);
    s->faded = (s->faded & ~ended) | (ended & qlm_lt(too_much, most));
    if (qlm_any(ended & s->faded))
        for (j = 0; j < QLM_N; j++) s->fading[j] = qlm_lt(too_much, pivots_before[j] * s->newton.inverse[j]);
}
