/* ---- The model's fields, as the flight needs them ---- */

QLM_INLINE void qlm_put(qlm_lane *to, qlm_mask lanes, qlm_lane value) { *to = qlm_select(lanes, value, *to); }

QLM_INLINE int qlm_is_bent_flight(const qlm_flight *f) { return QLM_PROBE && f->bent; }

/* At the parameters, with the slopes of so many groups. */
QLM_STATIC void qlm_field(const qlm_flight *f, int field, qlm_lane t, const qlm_lane *z, qlm_lane *out, int groups)
{
    if (groups && qlm_is_bent_flight(f))
        f->bent(f, field, t, z, out);
    else if (field == QLM_RATES)
        qlm_rates(f, f->side, t, z, out, groups);
    else
        qlm_other_field(f, f->side, field, t, z, out, groups);
}

/* The states at the q-probe, which it leaves in `next`. */
QLM_INLINE const qlm_lane *qlm_probed_states(qlm_flight *f)
{
    for (int i = 0; i < QLM_STATES; i++) f->next[i] = f->z[i] + f->h * f->z[QLM_STATES + i];
    return f->next;
}

/* Writes the Jacobian, and returns about the square of the fastest rate of change that it has. No choice of units
   alters that. */
QLM_INLINE qlm_lane qlm_fastest_square(const qlm_flight *f, const qlm_side *side, qlm_lane t, const qlm_lane *z,
                                       qlm_lane *a)
{
    qlm_lane square = qlm_splat(0);
    for (int i = 0; i < QLM_STATES * QLM_STATES; i++) a[i] = square;
    qlm_state_slopes(f, side, t, z, a);
    for (int i = 0; i < QLM_STATES; i++)
        for (int k = 0; k <= i; k++)
            square = qlm_higher(qlm_abs(a[QLM_STATES * i + k] * a[QLM_STATES * k + i]), square);
    return square;
}
