/* ---- Kinks, where a minimum has no vanishing gradient ---- */

typedef struct {
    qlm_real part; /* of the step that is being tried */
    int round;
    qlm_place place;
} qlm_following;

/* Blends the gradient on the far side of a kink, from the pass at the trial, into the solver's factor. Returns 0 if
   what lies between the two points is no kink. */
QLM_COLD int qlm_blend_gradients(qlm_inquiry *in, qlm_system *beyond)
{
    qlm_solver *s = in->solver;
    qlm_factor *f = &s->newton;
    qlm_lane *other = beyond->g, along = qlm_splat(0), square = along;
    qlm_real climb = 0;
    int j;
    /* Across a kink the slopes jump and the cost does not. If it does, this is a step, or rounding inside the model. */
    for (j = 0; j < QLM_N; j++)
        climb += qlm_first(qlm_select(s->movable[j], other[j] * (s->trial[j] - s->x[j]) / s->unit[j], qlm_splat(0)));
    if (!(qlm_first(beyond->cost) - in->cost <= QLM_MARGIN * in->noise + 4 * climb)) return 0;
    qlm_inverse_form(f, other);
    for (j = 0; j < QLM_N; j++) {
        other[j] = qlm_select(s->movable[j], other[j] * f->inverse[j] - f->z[j], qlm_splat(0));
        along -= f->l[QLM_IJ(j, j)] * other[j] * f->z[j];
        square += f->l[QLM_IJ(j, j)] * other[j] * other[j];
    }
    /* Unless the slope on the far side is about level or uphill, this is a wall. */
    if (!(qlm_first(along) > QLM_R(0.5) * qlm_first(qlm_descent(f)) && qlm_is_finite(qlm_first(square)))) return 0;
    for (j = 0; j < QLM_N; j++) f->z[j] += qlm_lower(along / square, qlm_splat(1)) * other[j];
    return 1;
}

/* A fit stalls on a kink, where each side's gradient leads into the other. The shortest blend of the two leads
   along the kink, and vanishes at a minimum. Returns whether it does; or else it may note a lower point. */
QLM_COLD int qlm_follow_kink(qlm_inquiry *in, qlm_following *k)
{
    qlm_runner *r = in->runner;
    qlm_solver *s = in->solver;
    const qlm_real noise = QLM_MARGIN * in->noise;
    qlm_real promised = qlm_first(qlm_descent(&s->newton));
    qlm_lane step[QLM_N];
    int j;
    QLM_STAGE (k->place) {
        for (j = 0; j < QLM_N; j++) s->trial_unit[j] = s->unit[j];
        qlm_aim_request(r, 0);
        for (k->round = 0; k->round < 4 + 2 * QLM_N; k->round++) {
            if (!qlm_any(qlm_is_real(s, qlm_splat(promised / QLM_MARGIN)))) return 1;
            k->part = 1;
            do {
                qlm_solve(&s->newton, step);
                for (j = 0; j < QLM_N; j++)
                    s->trial[j] = qlm_clip(s, j, qlm_splat(0), s->x[j] + k->part * step[j] * s->unit[j]);
                QLM_ASK();
                if (in->cost - qlm_first(r->pass.system.cost) > noise + QLM_R(0.1) * k->part * promised &&
                    !qlm_any(qlm_leaps(s))) {
                    in->lowest = qlm_first(r->pass.system.cost);
                    for (j = 0; j < QLM_N; j++) in->best[j] = qlm_first(s->trial[j]);
                    return 0;
                }
            } while ((k->part /= 8) * promised > noise && k->part > QLM_EPS);
            if (!qlm_blend_gradients(in, &r->pass.system)) break;
            promised = qlm_first(qlm_descent(&s->newton));
        }
    }
    return 0;
}
