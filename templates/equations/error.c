/* ---- How large an error is. Each state is its own yardstick, so units do not matter ---- */

/* A state is held to rtol of itself down to this share of its peak, and to that error below. With the default rtol,
   that is some tens of roundings of the peak, which is all that a state that is left by cancellation can give. */
#define QLM_SMALL_SHARE QLM_R(QLM_BY_TYPE(1e-1, 1e-6))
/* Where nothing cancels, the peak follows a state down from stop to stop, as far as this share of what it was. Each
   factor of ten costs about twenty steps. */
#define QLM_DEEPEST_SHARE QLM_R(QLM_BY_TYPE(1e-12, 1e-24))
/* Slopes only steer the fit and give its errors. They mostly follow the states' steps, and this keeps them from harm.
 */
#define QLM_SLOPE_LICENCE 100
/* A slope that should be 0 is left with the rounding of the terms that cancel in it. */
#define QLM_SLOPE_NOISE (QLM_BY_TYPE(4, 1000) * QLM_EPS)

/* Whether the lanes hold the slopes of one solution, and so must take the same steps. */
QLM_INLINE int qlm_is_in_step(const qlm_flight *f) { return QLM_LANES > 1 && f->across > 1 && !qlm_is_bent_flight(f); }

QLM_INLINE qlm_lane qlm_yardstick(const qlm_flight *f, int i)
{
    return qlm_abs(f->next[i]) + qlm_abs(f->z[i]) + QLM_SMALL_SHARE * f->peak[i];
}

/* The sum of the squares of errors over those that are allowed: in the states, and in so many groups of slopes. The
   errors are given without their common factor. */
QLM_INLINE qlm_lane qlm_excess(const qlm_flight *f, const qlm_lane *error, qlm_lane factor, qlm_real rtol, int states,
                               int groups)
{
    const qlm_real inverse = 1 / rtol, atol = f->pass->atol * inverse, faintest = QLM_TINY / QLM_EPS * inverse;
    const qlm_lane scale = factor * inverse, slope_scale = scale * QLM_R(1.0 / QLM_SLOPE_LICENCE);
    qlm_lane own = qlm_splat(0), slopes = own, noise[QLM_STATES];
    for (int i = 0; i < QLM_STATES; i++) {
        const qlm_lane size = qlm_yardstick(f, i);
        noise[i] = (QLM_SLOPE_NOISE * inverse / QLM_SLOPE_LICENCE) * size + atol;
        if (states) {
            const qlm_lane ratio = scale * error[i] / (size + (atol + faintest));
            own += ratio * ratio;
        }
    }
    for (int g = 0; g < groups; g++) {
        qlm_lane sum = qlm_splat(0);
        for (int i = 0; i < QLM_STATES; i++) {
            const int at = QLM_STATES * (1 + g) + i;
            const qlm_lane ratio =
                slope_scale * error[at] / (qlm_yardstick(f, at) + (noise[i] * f->unit[g] + faintest));
            sum += ratio * ratio;
        }
        slopes += qlm_where(f->sound[g], sum);
    }
    return own + (qlm_is_in_step(f) ? qlm_total(slopes) : slopes);
}

/* Before the steps from one stop to the next. A slope that is not finite must not hold up the others. */
QLM_INLINE void qlm_take_stock(qlm_flight *f, qlm_mask lanes)
{
    for (int i = 0; i < f->size; i++) f->peak[i] = qlm_higher(qlm_where(lanes, qlm_abs(f->z[i])), f->peak[i]);
    for (int i = 0; i < QLM_STATES; i++) {
        const qlm_lane size = qlm_abs(f->z[i]);
        if (!qlm_is_followed[i]) continue;
        qlm_put(&f->least[i], lanes, qlm_higher(QLM_DEEPEST_SHARE * size, f->least[i]));
        /* One that has fallen below its yardstick since the last stop has no digits left to keep. */
        qlm_put(&f->peak[i], lanes & qlm_le(QLM_SMALL_SHARE * f->peak[i], size), qlm_higher(size, f->least[i]));
    }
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
