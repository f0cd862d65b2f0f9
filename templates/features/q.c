/* ---- Aiming q: an undamped step d is solved again with the q-slopes over d itself, q_j = 1 + d_j/x_j ---- */

/* Secants leave out how parameters act together, so the aimed step stands only if it is near d. In what it does to the
   residuals, it may be off by this share of d: by ordinary slopes it then still gains 3/4 as much, which is a good
   step by More's rule. */
#define QLM_AIM_SLACK QLM_R(0.5)

/* |J v|^2, for the ordinary slopes at x. */
QLM_INLINE qlm_lane qlm_squared_effect(const qlm_solver *s, const qlm_lane *v)
{
    qlm_lane sum = qlm_splat(0);
    int i, j;
    for (j = 0; j < QLM_N; j++) {
        qlm_lane part = v[j];
        for (i = j + 1; i < QLM_N; i++) part += s->newton.l[QLM_IJ(i, j)] * v[i];
        sum += s->newton.l[QLM_IJ(j, j)] * part * part;
    }
    return sum;
}

/* Takes the aiming pass and moves the trial, which must still gain what d promised. Clears h where d stands. */
QLM_STATIC void qlm_aim(qlm_solver *s, const qlm_measurement *m)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane p[QLM_N], change[QLM_N];
    qlm_mask moves[QLM_N], aimed = qlm_is_aimable(s);
    qlm_factor f;
    int j;
    for (j = 0; j < QLM_N; j++) moves[j] = qlm_ne(s->h[j], zero);
    qlm_factor_normal(&f, &m->system, moves, NULL);
    qlm_solve(&f, p);
    for (j = 0; j < QLM_N; j++) {
        change[j] = p[j] - s->h[j];
        aimed &= qlm_is_inside(s, j, s->x[j] + p[j]);
    }
    aimed &= qlm_le(qlm_squared_effect(s, change), QLM_AIM_SLACK * QLM_AIM_SLACK * s->predicted);
    /* Along a valley the residuals hardly change, so the length is held too: it must not turn back. */
    aimed &= qlm_le(qlm_scaled_norm(s, change), s->length);
    for (j = 0; j < QLM_N; j++) {
        qlm_set(&s->trial[j], aimed & moves[j], s->x[j] + p[j]);
        qlm_set(&s->h[j], ~aimed, zero);
    }
}
