/* ---- Where slopes prove nothing, q is widened: a parameter is held at q x + w, and the rest refitted ---- */

/* What the cost does at a probe, or along a walk of them. Each is a bit, so that sets of them can be named. */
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

/* One rung makes a bowl at most this many times as high, if it is no flatter than a sixth power. */
#define QLM_STEEPEST_BOWL 64

/* Whether a parameter has gone so near the end of the range of reals that the end may be what stops it. */
QLM_COLD int qlm_is_extreme(const qlm_inquiry *in)
{
    int j, extreme = 0;
    for (j = 0; j < QLM_N; j++) {
        const qlm_real x = qlm_first(in->solver->x[j]);
        const int vanished = in->mark[j].direction && !qlm_is_on_bound(in->problem, j, x);
        extreme |= x != in->x[j] && (x != 0 || vanished) && !qlm_any(qlm_is_squarable(qlm_abs(in->solver->x[j])));
    }
    return extreme;
}

/* How much of a rise from the ending the slope at the solver's point accounts for, with the others following. That is
   all of it in a bowl or on a kink and half on a cusp, but none if the rise is a jump, or rounding inside the model. */
QLM_COLD qlm_real qlm_climb(const qlm_inquiry *in)
{
    const qlm_solver *s = in->solver;
    qlm_lane way[QLM_N], step[QLM_N], along = qlm_splat(0);
    qlm_mask loose[QLM_N];
    qlm_factor f;
    int j;
    for (j = 0; j < QLM_N; j++) {
        loose[j] = in->mark[j].direction ? QLM_ALL : s->movable[j];
        way[j] = in->mark[j].direction ? (s->x[j] - in->x[j]) / s->unit[j] : qlm_splat(0);
    }
    qlm_factorise(s, &f, loose, NULL);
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
    int outcome;
    if (qlm_refit(in, from, iterations) == QLM_WAITING) return QLM_WAITING;
    change = qlm_first(s->at.cost) - cost;
    margin = QLM_MARGIN / 2 * (in->noise + qlm_first(s->noise) + in->problem->options->tolerance * cost) + QLM_TINY;
    /* Terms that have grown may hide residuals in their rounding. */
    if (qlm_size(s) > QLM_CLEAR * QLM_CLEAR * in->size) margin += QLM_CLEAR * QLM_EPS * QLM_EPS * qlm_size(s);
    if (!qlm_is_resolved(s) || qlm_is_extreme(in))
        outcome = QLM_UNSURE;
    else if (change <= margin)
        outcome = change < -margin ? QLM_FALLS : QLM_LEVEL;
    else if (((int)qlm_first(s->status) != QLM_CONVERGED && !(QLM_CLEAR * qlm_first(s->newton_fall) < change)) ||
             qlm_count_lost(s) > lost)
        outcome = QLM_UNSURE;
    else
        outcome = !(4 * qlm_climb(in) > change)          ? QLM_JUMP
                  : change <= QLM_STEEPEST_BOWL * margin ? QLM_RISES
                                                         : QLM_CLIFF;
    if (outcome == QLM_LEVEL && iterations) qlm_note_bounds(in);
    return outcome;
}
