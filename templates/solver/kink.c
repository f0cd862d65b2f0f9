/* ---- Kinks, where a minimum has no vanishing gradient ---- */

/* A fit stalls on a kink, where each side's gradient leads into the other. The shortest blend of the two leads
   along the kink, and vanishes at a minimum. Returns whether it does; or else it may note a lower point. */
QLM_COLD int qlm_follow_kink(qlm_inquiry *in)
{
    qlm_solver *s = in->solver;
    const qlm_real noise = QLM_MARGIN * in->noise;
    qlm_factor *f = &s->newton;
    qlm_lane step[QLM_N];
    qlm_measurement m;
    qlm_request request = qlm_next_request(s);
    int j, round;
    request.h = NULL;
    request.unit = s->unit;
    for (round = 0; round < 4 + 2 * QLM_N; round++) {
        const qlm_real promised = qlm_first(qlm_descent(f));
        qlm_lane *other = m.system.g, along = qlm_splat(0), square = along;
        qlm_real part = 1, climb = 0;
        if (!qlm_any(qlm_is_real(s, qlm_splat(promised / QLM_MARGIN)))) return 1;
        qlm_solve(f, step);
        do {
            for (j = 0; j < QLM_N; j++)
                s->trial[j] = qlm_lower(qlm_higher(s->x[j] + part * step[j] * s->unit[j], s->lower[j]), s->upper[j]);
            if (qlm_measure_once(in->problem, &request, &m)) {
                s->status = qlm_splat(QLM_INTERRUPTED);
                return 0;
            }
            if (in->cost - qlm_first(m.system.cost) > noise + QLM_R(0.1) * part * promised && !qlm_any(qlm_leaps(s))) {
                in->lowest = qlm_first(m.system.cost);
                for (j = 0; j < QLM_N; j++) in->best[j] = qlm_first(s->trial[j]);
                return 0;
            }
        } while ((part /= 8) * promised > noise && part > QLM_EPS);
        /* Across a kink the slopes jump and the cost does not. If it does, this is a step, or rounding inside the
         * model. */
        for (j = 0; j < QLM_N; j++)
            climb +=
                qlm_first(qlm_select(s->movable[j], other[j] * (s->trial[j] - s->x[j]) / s->unit[j], qlm_splat(0)));
        if (!(qlm_first(m.system.cost) - in->cost <= noise + 4 * climb)) break;
        qlm_inverse_form(f, other);
        for (j = 0; j < QLM_N; j++) {
            other[j] = qlm_select(s->movable[j], other[j] * f->inverse[j] - f->z[j], qlm_splat(0));
            along -= f->l[QLM_IJ(j, j)] * other[j] * f->z[j];
            square += f->l[QLM_IJ(j, j)] * other[j] * other[j];
        }
        /* Unless the slope on the far side is about level or uphill, this is a wall. */
        if (!(qlm_first(along) > QLM_R(0.5) * promised && qlm_is_finite(qlm_first(square)))) break;
        for (j = 0; j < QLM_N; j++) f->z[j] += qlm_lower(along / square, qlm_splat(1)) * other[j];
    }
    return 0;
}
