/* ---- How large an error is. Each state is its own yardstick, so units do not matter ---- */

/* A state is held to rtol of itself down to this share of its peak, and to that error below. With the default rtol,
   that is some hundreds of roundings of the peak, which is about all that a state that is left by cancellation can
   give. */
#define QLM_SMALL_SHARE QLM_R(QLM_BY_TYPE(1e-1, 1e-6))
/* Where nothing cancels, the peak follows a state down as far as this share of what it was, since it may grow again or
   be seen on a log scale. Each factor of ten costs about fifteen steps. */
#define QLM_DEEPEST_SHARE QLM_R(QLM_BY_TYPE(1e-12, 1e-16))
/* But not in a fall at this many e-folds from one stop to the next, which is a stiff system's brief transient. */
#define QLM_STEEPEST_FALL 250
/* Slopes only steer the fit and give its errors, so they may err by so many times more. */
#define QLM_SLOPE_LICENCE 10
/* A slope that should be 0 is left with the rounding of the terms that cancel in it, and is stirred by the states' own
   errors. So its parameter's whole effect on a state may err by some times as much as either. */
#define QLM_SLOPE_STIRRING QLM_R(10)
#define QLM_SLOPE_NOISE (QLM_BY_TYPE(4, 1000) * QLM_EPS)

/* Across a kink, a step errs by about ten times its estimate. */
#define QLM_KINK_SHARE QLM_R(0.1)
/* An error below this is of no account, as underflow has taken the digits. */
#define QLM_FAINTEST (QLM_TINY / QLM_EPS)

/* Whether the lanes hold the slopes of one solution, and so must take the same steps. */
QLM_INLINE int qlm_is_in_step(const qlm_flight *f) { return QLM_LANES > 1 && f->across > 1 && !qlm_is_bent_flight(f); }

QLM_INLINE qlm_lane qlm_yardstick(const qlm_flight *f, int i)
{
    return qlm_abs(f->next[i]) + qlm_abs(f->z[i]) + QLM_SMALL_SHARE * f->peak[i];
}

/* A state that stays near an offset is measured by so many times the range that it has had, but by no less than this
   share of itself, nor by less than its rounding allows. */
#define QLM_RANGES 100
#define QLM_LEAST_SHARE QLM_R(1e-3)
QLM_INLINE qlm_real qlm_least_share(qlm_real rtol)
{
    return 1000 * QLM_EPS > QLM_LEAST_SHARE * rtol ? 1000 * QLM_EPS / rtol : QLM_LEAST_SHARE;
}

/* A state's error over that which is allowed. Errors are given without their common scale. */
QLM_INLINE qlm_lane qlm_error_ratio(const qlm_flight *f, const qlm_lane *error, qlm_lane scale, qlm_real rtol, int i)
{
    const qlm_lane size = qlm_yardstick(f, i), range = f->high[i] - f->low[i] + qlm_abs(f->next[i] - f->z[i]);
    const qlm_lane own = qlm_lower(QLM_RANGES * range + f->least_share * size, size);
    return scale * error[i] / (rtol * own + (f->pass->atol + QLM_FAINTEST));
}

/* An excess is a sum of the squares of such ratios. `own` is that of the states. */
QLM_INLINE qlm_lane qlm_excess_of_slopes(const qlm_flight *f, const qlm_lane *error, qlm_lane scale, qlm_real rtol,
                                         qlm_lane own, int groups)
{
    const qlm_real inverse = 1 / (QLM_SLOPE_LICENCE * rtol), faintest = QLM_FAINTEST * inverse;
    const qlm_lane noise = (QLM_SLOPE_NOISE + QLM_SLOPE_STIRRING * rtol * qlm_sqrt(own)) * inverse;
    qlm_lane total = qlm_splat(0), least[QLM_STATES];
    for (int i = 0; i < QLM_STATES; i++) least[i] = noise * qlm_yardstick(f, i) + f->pass->atol * inverse;
    scale *= inverse;
    for (int g = 0; g < groups; g++) {
        qlm_lane sum = qlm_splat(0);
        for (int i = 0, at = QLM_STATES * (1 + g); i < QLM_STATES; i++, at++) {
            const qlm_lane ratio = scale * error[at] / (qlm_yardstick(f, at) + (least[i] * f->unit[g] + faintest));
            sum += ratio * ratio;
        }
        total += qlm_where(f->sound[g], sum);
    }
    return qlm_is_in_step(f) ? qlm_total(total) : total;
}

/* Of the states if they are asked for, and of so many groups of slopes. */
QLM_INLINE qlm_lane qlm_excess(const qlm_flight *f, const qlm_lane *error, qlm_real rtol, int states, int groups)
{
    qlm_lane own = qlm_splat(0);
    for (int i = 0; states && i < QLM_STATES; i++) {
        const qlm_lane ratio = qlm_error_ratio(f, error, qlm_splat(1), rtol, i);
        own += ratio * ratio;
    }
    return own + qlm_excess_of_slopes(f, error, qlm_splat(1), rtol, own, groups);
}

/* After a step, and before it is taken. */
QLM_INLINE void qlm_note_peaks(qlm_flight *f, qlm_mask lanes)
{
    QLM_UNROLL_BRIEF
    for (int i = 0; i < QLM_STATES; i++) {
        const qlm_lane size = qlm_abs(f->next[i]), before = qlm_abs(f->z[i]);
        qlm_lane peak = qlm_higher(size, f->peak[i]);
        if (qlm_is_followed[i]) {
            f->least[i] = qlm_higher(qlm_where(lanes, QLM_DEEPEST_SHARE * before), f->least[i]);
            const qlm_mask gentle = qlm_lt(qlm_abs(f->span * f->next_rate[i]), QLM_STEEPEST_FALL * size);
            qlm_put(&peak, qlm_lt(size, before) & gentle, qlm_higher(size, f->least[i]));
        }
        qlm_put(&f->peak[i], lanes, peak);
        qlm_put(&f->low[i], lanes, qlm_lower(f->next[i], f->low[i]));
        qlm_put(&f->high[i], lanes, qlm_higher(f->next[i], f->high[i]));
    }
}

/* Before the steps from one stop to the next. A slope that is not finite must not hold up the others. */
QLM_INLINE void qlm_take_stock(qlm_flight *f, qlm_mask lanes)
{
    for (int i = 0; i < f->size; i++) f->peak[i] = qlm_higher(qlm_where(lanes, qlm_abs(f->z[i])), f->peak[i]);
    for (int g = 0; g < f->groups; g++) {
        qlm_lane sum = qlm_splat(0);
        for (int i = QLM_STATES * (1 + g); i < QLM_STATES * (2 + g); i++) sum += f->z[i] + f->rate[i];
        f->sound[g] = qlm_finite(sum);
    }
}

/* What has always been 0 has no yardstick, and may grow as a power that no step is short enough for. So it takes its
   peak from a step that was too long, if it grew there as a power does, and not by instability. */
QLM_STATIC void qlm_foresee_peaks(qlm_flight *f, qlm_mask lanes, qlm_lane h)
{
    enum { HIGHEST_POWER = 16 };
    for (int i = 0; i < f->size; i++) {
        const qlm_lane size = qlm_abs(f->next[i]), power = h * f->next_rate[i] / f->next[i];
        const qlm_mask tame = qlm_le(QLM_L(0.25), power) & qlm_le(power, qlm_splat(HIGHEST_POWER));
        qlm_put(&f->peak[i], lanes & tame & qlm_eq(f->peak[i], qlm_splat(0)), size);
    }
}
