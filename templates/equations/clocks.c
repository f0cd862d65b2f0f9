/* ---- The ticks of the clocks: doses, knots and switches, and what each does to the slopes ---- */

QLM_INLINE qlm_lane qlm_origin(const qlm_side *side) { return side->known[0]; }
QLM_INLINE qlm_lane qlm_due(const qlm_side *side, int c) { return side->known[1 + c]; }

/* How far rounding may have moved that time. */
QLM_INLINE qlm_lane qlm_leeway(const qlm_side *side, int c)
{
    const qlm_lane due = qlm_due(side, c);
    return qlm_clocks[c].is_rounded ? qlm_where(qlm_finite(due), 2 * QLM_EPS * qlm_abs(due)) : qlm_splat(0);
}

/* The place of the dose after this one, or the first after -1. It is past the end if there is none. */
QLM_STATIC size_t qlm_next_dose(const qlm_table *times, const qlm_table *amounts, ptrdiff_t last, int sorted)
{
    const qlm_real *t = times->values;
    size_t best = times->count;
    for (size_t i = sorted ? (size_t)(last + 1) : 0; i < amounts->count && i < times->count; i++) {
        if (!(QLM_LIBM(fabs)(amounts->values[i]) > 0)) continue;
        if (sorted) return i;
        if (last >= 0 && (t[i] < t[last] || (t[i] == t[last] && i <= (size_t)last))) continue;
        if (best == times->count || t[i] < t[best]) best = i;
    }
    return best;
}

QLM_INLINE const qlm_table *qlm_table_in_lane(const qlm_flight *f, int k, size_t lane)
{
#if QLM_WITH_TABLES
    return f->pass->tables + lane * f->pass->table_step + k;
#else
    return (void)f, (void)k, (void)lane, (const qlm_table *)NULL;
#endif
}

QLM_STATIC void qlm_count_tick(qlm_flight *f, qlm_side *side, int c, qlm_mask lanes)
{
    const qlm_clock *clock = qlm_clocks + c;
    if (QLM_TABLES > 0 && clock->times >= 0) {
        const unsigned bits = qlm_bits(lanes), sorted = qlm_bits(f->sorted[c]);
        for (size_t l = 0; l < QLM_LANES; l++)
            if (bits >> l & 1)
                QLM_AT(side->ticks[c], l) = (qlm_real)(ptrdiff_t)qlm_next_dose(
                    qlm_table_in_lane(f, clock->times, l), qlm_table_in_lane(f, clock->amounts, l),
                    (ptrdiff_t)QLM_AT(side->ticks[c], l), sorted >> l & 1);
    } else {
        side->ticks[c] += qlm_where(lanes, qlm_splat(1));
    }
    if (clock->period) qlm_charge(f, lanes, 1);
    qlm_prepare(f, side);
}

/* Sets a clock to its first tick that is not before now. */
QLM_STATIC void qlm_wind(qlm_flight *f, qlm_side *side, int c, qlm_mask lanes, qlm_lane now)
{
    const qlm_clock *clock = qlm_clocks + c;
    qlm_put(&side->ticks[c], lanes, qlm_splat(clock->times >= 0 ? -1 : 0));
    qlm_prepare(f, side);
    if (QLM_TABLES > 0 && clock->times >= 0) {
        unsigned sorted = 0;
        for (size_t l = 0; l < QLM_LANES; l++) {
            const qlm_table *times = qlm_table_in_lane(f, clock->times, l);
            size_t i = 1;
            while (i < times->count && times->values[i - 1] <= times->values[i]) i++;
            sorted |= (unsigned)(i >= times->count) << l;
        }
        f->sorted[c] = qlm_mask_of(sorted);
        qlm_count_tick(f, side, c, lanes);
    } else if (clock->period) {
        qlm_put(&side->ticks[c], lanes, qlm_floor((now - qlm_due(side, c)) / side->known[clock->period]));
        qlm_prepare(f, side);
    }
    while (qlm_any(lanes &= ~f->failed & qlm_lt(qlm_due(side, c) + qlm_leeway(side, c), now)))
        qlm_count_tick(f, side, c, lanes);
}

QLM_STATIC void qlm_tick(qlm_flight *f, qlm_side *side, int c, qlm_mask lanes)
{
    const qlm_lane now = qlm_due(side, c);
    qlm_count_tick(f, side, c, lanes);
    for (const unsigned short *k = qlm_followers + qlm_clocks[c].followers; QLM_CLOCKS > 1 && *k; k++)
        qlm_wind(f, side, *k, lanes, now);
}

/* Adds to each slope the rate, times the slope of a tick's time. For a q-slope that is the probe's rate, half way
   between the two sides' ticks. */
QLM_STATIC void qlm_slide(qlm_flight *f, qlm_mask lanes, const qlm_lane *timing, qlm_real sign)
{
    const int bent = qlm_is_bent_flight(f);
    qlm_lane *const rate = f->next_rate;
    qlm_field(f, QLM_RATES, bent ? f->stop + QLM_R(0.5) * f->h * timing[QLM_STATES] : f->stop, f->z, rate, bent);
    for (int at = QLM_STATES; at < f->size; at += QLM_STATES)
        for (int i = 0; i < QLM_STATES; i++) {
            const qlm_lane own = bent ? rate[i] + f->h * rate[at + i] : rate[i];
            f->z[at + i] += qlm_where(lanes & qlm_ne(timing[at], qlm_splat(0)), sign * own * timing[at]);
        }
}

/* A tick of both sides at once. The slopes go along with its time, through the jump, and back by the new rates. */
QLM_STATIC void qlm_tick_together(qlm_flight *f, int c, qlm_mask lanes)
{
    const int moves = qlm_clocks[c].moves && f->groups;
    qlm_lane *const timing = f->work[0], *const out = f->work[1];
    if (moves) {
        qlm_field(f, QLM_TIMING_OF(c), f->stop, f->z, timing, f->groups);
        qlm_slide(f, lanes, timing, 1);
    }
    if (qlm_clocks[c].jumps) {
        qlm_field(f, QLM_JUMP_OF(c), f->stop, f->z, out, f->groups);
        for (int i = 0; i < f->size; i++) f->z[i] += qlm_where(lanes, out[i]);
    }
    for (int side = 0; side <= qlm_is_bent_flight(f); side++) qlm_tick(f, f->side + side, c, lanes);
    if (moves) qlm_slide(f, lanes, timing, -1);
}

/* A tick of one side alone. Until the other has had its own, the jump is a part of the q-slope. */
QLM_STATIC void qlm_tick_apart(qlm_flight *f, int side, int c, qlm_mask lanes)
{
    qlm_lane *const jump = f->work[0];
    if (qlm_clocks[c].jumps) {
        qlm_other_field(f, f->side + side, QLM_JUMP_OF(c), f->stop, side ? qlm_probed_states(f) : f->z, jump, 0);
        for (int i = 0; i < QLM_STATES; i++) {
            if (!side) f->z[i] += qlm_where(lanes, jump[i]);
            f->z[QLM_STATES + i] += qlm_where(lanes, (side ? jump[i] : -jump[i]) / f->h);
        }
    }
    qlm_tick(f, f->side + side, c, lanes);
}

/* Where the two sides' ticks are so close that rounding would cost more, if they were taken apart, than the terms of
   second order do together. Either is then about the root of the precision. */
QLM_INLINE qlm_mask qlm_are_close(qlm_flight *f, int c, qlm_lane target)
{
    const qlm_side *base = f->side, *probe = f->side + QLM_PROBE;
    const qlm_lane due = qlm_due(base, c), gap = qlm_due(probe, c) - due;
    const qlm_lane scale =
        qlm_lower(QLM_R(1) / qlm_linearise(f, f->stop), qlm_lower(f->step, target - qlm_origin(base)));
    const qlm_mask in_time = qlm_le(qlm_higher(due, due + gap) - qlm_leeway(base, c), target);
    const qlm_mask near = qlm_le((gap / scale) * (gap / qlm_higher(qlm_abs(due), scale)), qlm_splat(QLM_EPS));
    return qlm_eq(base->ticks[c], probe->ticks[c]) & (qlm_eq(gap, qlm_splat(0)) | (in_time & near));
}

QLM_INLINE qlm_mask qlm_is_due(const qlm_flight *f, int side, int c)
{
    return qlm_le(qlm_due(f->side + side, c) - qlm_leeway(f->side + side, c), f->stop) & ~f->failed;
}

/* Takes every tick that is due at the stop, and finds the next. `target` is the time of the next row. */
QLM_STATIC void qlm_take_ticks(qlm_flight *f, qlm_mask lanes, qlm_lane target)
{
    const int bent = qlm_is_bent_flight(f);
    qlm_lane next = qlm_splat(QLM_INF);
    qlm_mask due;
    for (int c = 0; c < QLM_CLOCKS; c++) {
        while (qlm_any(due = lanes & (qlm_is_due(f, 0, c) | qlm_is_due(f, bent, c)))) {
            const qlm_mask both = bent ? due & qlm_are_close(f, c, target) : due;
            if (qlm_any(both)) qlm_tick_together(f, c, both);
            for (int side = 0; bent && side < QLM_SIDES; side++)
                if (qlm_any(due & ~both & qlm_is_due(f, side, c)))
                    qlm_tick_apart(f, side, c, due & ~both & qlm_is_due(f, side, c));
            qlm_field(f, QLM_RATES, f->stop, f->z, f->next_rate, f->groups);
            for (int i = 0; i < f->size; i++) qlm_put(&f->rate[i], due, f->next_rate[i]);
            for (int i = 0; !c && i < QLM_STATES; i++)
                qlm_put(&f->low[i], due, f->z[i]), qlm_put(&f->high[i], due, f->z[i]);
            if (qlm_clocks[c].jumps) qlm_put(&f->last_step, due, qlm_splat(0));
        }
        for (int side = 0; side <= bent; side++)
            next = qlm_lower(qlm_due(f->side + side, c) - qlm_leeway(f->side + side, c), next);
    }
    qlm_put(&f->due, lanes, next);
}
