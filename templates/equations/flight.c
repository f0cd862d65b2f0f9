/* ---- The flight through a run of rows, in the order of their times ---- */

/* With `bent`, towards the probes of this group. */
QLM_STATIC void qlm_open_flight(qlm_flight *f, const qlm_pass *pass, int with_slopes, qlm_q_field bent, int group)
{
    const qlm_lane zero = qlm_splat(0);
    const int across = f->across = pass->fits > 1 || QLM_N == 1 ? 1 : QLM_LANES;
    memset(f, 0, offsetof(qlm_flight, next));
    f->begun = f->stiff = f->failed = qlm_mask_of(0);
    f->pass = pass, f->bent = bent, f->hidden = qlm_mask_of(0);
    f->rtol = pass->rtol * (QLM_HAS_KINKS ? QLM_KINK_SHARE : 1);
    if (f->rtol < 8 * QLM_EPS) f->rtol = 8 * QLM_EPS;
    f->least_share = qlm_least_share(f->rtol);
    f->groups = bent ? 1 : with_slopes ? (QLM_N + across - 1) / across : 0;
    f->size = QLM_STATES * (1 + f->groups);
    for (int j = 0; j < QLM_N; j++) {
        const qlm_mask own = qlm_mask_of(bent && j / across != group ? 0 : across > 1 ? 1u << j % across : ~0u);
        const qlm_lane inverse = QLM_R(1) / qlm_abs(pass->x[j]);
        f->unit[bent ? 0 : j / across] += qlm_where(own & qlm_finite(inverse), inverse);
        f->hidden |= ~qlm_finite(inverse);
        f->side[0].x[j] = pass->x[j];
        if (!qlm_is_bent_flight(f)) continue;
        f->moves[j] = qlm_select(own, qlm_splat(1), zero);
        f->h += qlm_where(own, pass->h[j]);
        f->side[QLM_PROBE].x[j] = pass->x[j] + qlm_where(own, pass->h[j]);
    }
}

/* Goes back to just before the initial time, at which the first clock's tick gives the states their values. */
QLM_STATIC void qlm_take_off(qlm_flight *f, qlm_mask lanes)
{
    const qlm_lane zero = qlm_splat(0);
    f->begun |= lanes, f->stiff &= ~lanes, f->failed &= ~lanes;
    for (int i = 0; i < f->size; i++) {
        qlm_put(&f->z[i], lanes, zero), qlm_put(&f->rate[i], lanes, zero), qlm_put(&f->peak[i], lanes, zero);
        if (i < QLM_STATES) qlm_put(&f->least[i], lanes, zero);
    }
    qlm_put(&f->spent, lanes, zero), qlm_put(&f->age, lanes, zero);
    qlm_put(&f->patience, lanes, qlm_splat(QLM_LEAST_PATIENCE));
    qlm_put(&f->step, lanes, qlm_splat(QLM_INF));
    for (qlm_side *side = f->side; side <= f->side + qlm_is_bent_flight(f); side++) {
        qlm_put(&side->ticks[0], lanes, zero);
        qlm_prepare(f, side);
        for (int c = 1; c < QLM_CLOCKS; c++) qlm_wind(f, side, c, lanes, qlm_origin(side));
    }
    qlm_put(&f->stop, lanes, qlm_lower(qlm_origin(f->side + qlm_is_bent_flight(f)), qlm_origin(f->side)));
    qlm_put(&f->due, lanes, f->stop);
}

/* Comes to a row's time in these lanes, with a stop at every tick on the way. Returns where it has the row's values. */
QLM_INLINE qlm_mask qlm_fly_to(qlm_flight *f, qlm_mask lanes, qlm_lane t)
{
    const qlm_mask fresh = ~f->begun | (qlm_lt(t, f->stop) & qlm_le(qlm_origin(f->side), t));
    if (qlm_any(lanes & fresh)) qlm_take_off(f, lanes & fresh);
    lanes &=
        qlm_le(qlm_origin(f->side), t) & qlm_le(qlm_origin(f->side + qlm_is_bent_flight(f)), t) & qlm_finite(f->stop);
    for (;;) {
        const qlm_mask ticking = lanes & ~f->failed & qlm_le(f->due, f->stop);
        qlm_mask going;
        if (qlm_any(ticking)) qlm_take_ticks(f, ticking, t);
        if (!qlm_any(going = lanes & ~f->failed & qlm_lt(f->stop, t))) return lanes & ~f->failed;
        /* A period may bring stops without end, and so they earn nothing. */
        qlm_put(&f->spent, QLM_HAS_PERIODS ? going & qlm_le(t, f->due) : going,
                qlm_higher(f->spent - QLM_FREE_STEPS, qlm_splat(0)));
        qlm_fly_leg(f, going, qlm_lower(f->due, t));
    }
}

/* By insertion, which for rows that are in order already is one look at each. NaN goes first. */
QLM_STATIC void qlm_sort_rows(qlm_real *order, const qlm_real *t, size_t rows, size_t fits)
{
    for (size_t l = 0; l < fits; l++)
        for (size_t at = l; at < rows * fits; at += fits) {
            size_t to = at;
            for (; to > l && !(t[(ptrdiff_t)order[to - fits]] <= t[at]); to -= fits) {
                if (isnan(t[(ptrdiff_t)order[to - fits]])) break;
                order[to] = order[to - fits];
            }
            order[to] = (qlm_real)(ptrdiff_t)at;
        }
}

/* A column at each lane's row. */
QLM_INLINE qlm_lane qlm_at_rows(const qlm_loose *column, const ptrdiff_t *at)
{
    qlm_lane values = qlm_splat(0);
    for (int l = 0; l < QLM_LANES; l++) QLM_AT(values, l) = ((const qlm_real *)column)[at[l]];
    return values;
}

/* Writes a block of the flight as the state or the slope of each observed one, from place `first` among those on. */
QLM_INLINE void qlm_keep_block(qlm_flight *f, qlm_mask good, const ptrdiff_t *at, int block, int first)
{
    const int wide = QLM_LANES > 1 && f->across == 1;
    for (int k = 0; k < QLM_OBSERVED; k++) {
        const qlm_lane v = qlm_select(good, f->z[QLM_STATES * block + qlm_observed[k]], qlm_splat(QLM_NAN));
        for (int l = 0; l < QLM_LANES && (wide || (first ? first + l <= QLM_N : !l)); l++)
            ((qlm_real *)f->solved[(QLM_N + 1) * k + first + (wide ? 0 : l)])[at[l]] = QLM_AT(v, l);
    }
}

/* A row has no value if a column of the equations differs from that of the first row. */
QLM_STATIC void qlm_fly_through(qlm_flight *f, const qlm_loose *const *columns, size_t rows, int group)
{
    const size_t fits = f->pass->fits;
    const qlm_mask wanted = qlm_mask_of(fits > 1 ? f->pass->wanted : ~0u);
    for (const qlm_real *order = (const qlm_real *)f->order; rows; rows--, order += fits) {
        ptrdiff_t at[QLM_LANES];
        qlm_lane t;
        qlm_mask good;
        for (int l = 0; l < QLM_LANES; l++) at[l] = (ptrdiff_t)order[fits > 1 ? l : 0];
        t = qlm_at_rows(columns[QLM_TIME], at);
        good = wanted & qlm_finite(t);
        for (int c = 0; c < QLM_COVARIATES; c++) {
            const qlm_lane value = qlm_at_rows(columns[qlm_covariates[c]], at);
            qlm_put(&f->covariate[c], ~f->begun, value);
            good &= qlm_eq(value, f->covariate[c]);
        }
        good = qlm_fly_to(f, good, t);
        if (!qlm_is_bent_flight(f)) qlm_keep_block(f, good, at, 0, 0);
        for (int g = 0; g < f->groups; g++) qlm_keep_block(f, good, at, 1 + g, 1 + (group + g) * f->across);
    }
}

/* The q-slopes of each group have a flight of their own from the initial time, as a probe has its own ticks. */
QLM_ENTRY void qlm_solve_rows(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, int with_slopes,
                              qlm_q_field bent, const qlm_loose **all)
{
    qlm_flight *f = (qlm_flight *)pass->workspace;
    const size_t rows = count * QLM_LANES / pass->fits;
    qlm_sort_rows((qlm_real *)f->order, (const qlm_real *)columns[QLM_TIME], rows, pass->fits);
    if (!pass->first || bent) qlm_open_flight(f, pass, with_slopes && !bent, NULL, 0);
    qlm_fly_through(f, columns, rows, 0);
    for (int group = 0; QLM_PROBE && bent && group * f->across < QLM_N; group++) {
        qlm_open_flight(f, pass, 1, bent, group);
        qlm_fly_through(f, columns, rows, group);
    }
    for (int c = 0; c < QLM_COLUMNS; c++) all[c] = columns[c];
    for (int k = 0; k < QLM_OBSERVED * (QLM_N + 1); k++) all[QLM_COLUMNS + k] = (const qlm_loose *)f->solved[k];
}
