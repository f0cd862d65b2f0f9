/* ---- The accuracy of a model's differential equations, integrals and roots ---- */

QLM_INLINE int qlm_is_accuracy_valid(const qlm_options *o)
{
    return o->rtol > 0 && o->rtol < 1 && o->atol >= 0 && o->atol <= QLM_HUGE;
}

QLM_INLINE void qlm_load_accuracy(qlm_solver *s, const qlm_options *o) { s->rtol = qlm_has_integrals ? o->rtol : 0; }

QLM_INLINE void qlm_want_lanes(qlm_pass *pass, unsigned lanes) { pass->wanted = lanes; }

/* For a search's rough fits, whose costs are compared to a few digits. */
QLM_INLINE void qlm_hurry(qlm_problem *p, qlm_options *o, uint64_t *effort)
{
    if (qlm_has_integrals && o->rtol < QLM_R(1e-6)) o->rtol = QLM_R(1e-6);
    p->effort = effort;
}

/* As a quadrature changes its panels, or an integrator its steps, the cost jumps by its error. A smaller fall is left
 * to the slopes to judge. */
QLM_INLINE void qlm_add_model_error(qlm_solver *s)
{
    qlm_lane error = qlm_splat(0);
    if (s->rtol == 0) return;
    for (int j = 0; j < QLM_N; j++) {
        const qlm_lane x = s->rtol * s->x[j] / s->unit[j], term = s->at.a[QLM_IJ(j, j)] * x * x;
        if (!qlm_is_shift[j]) error += qlm_where(qlm_finite(term), term);
    }
    s->inexact = QLM_R(2.0) * qlm_sqrt(s->at.cost) * qlm_sqrt(error) / s->root_points;
    s->noise += s->inexact;
}

/* With large residuals a step that was trusted may overshoot, and the model's error hides the rise. The slopes show
   it. Without a shorter radius the fit would go back and forth for ever. */
QLM_INLINE void qlm_rein_in(qlm_solver *s, qlm_mask trusted)
{
    if (s->rtol != 0) qlm_set(&s->radius, trusted & qlm_lt(s->noise, s->newton_fall), QLM_R(0.125) * s->length);
}

/* Of the cost. An effect below it proves nothing, whatever the slopes say. */
QLM_INLINE qlm_lane qlm_last_digit(const qlm_solver *s) { return qlm_higher(s->inexact, QLM_EPS * s->at.cost); }

/* Whether the whole effect of parameter j is so far below the model's error, for terms of this size, that its slopes
   have no digits: as those of a state that has long since decayed. */
QLM_INLINE qlm_mask qlm_is_drowned(const qlm_solver *s, int j, qlm_real size)
{
    const qlm_lane effect = qlm_sqrt(s->at.a[QLM_IJ(j, j)]) * qlm_abs(s->x[j] / s->unit[j]);
    return qlm_ne(s->x[j], qlm_splat(0)) & qlm_lt(effect, qlm_splat(s->rtol * s->rtol * QLM_LIBM(sqrt)(size)));
}

QLM_INLINE qlm_lane qlm_rounding_noise(const qlm_solver *s) { return s->noise - s->inexact; }
