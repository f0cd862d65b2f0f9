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
