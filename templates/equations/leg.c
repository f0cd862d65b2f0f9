/* ---- A leg: the steps from one stop to the next, over which the rates are smooth. Each lane has its own ---- */

/* The work that a flight may take, in explicit steps, beside a few for each row and each knot. Two thousand waves take
   about that many, and some milliseconds. A search gives up sooner, at its looser rtol. */
#define QLM_FREE_STEPS 25
#define QLM_MOST_STEPS 100000
#define QLM_MOST_HURRIED_STEPS 5000
#define QLM_IMPLICIT_COST 5
/* In a search's effort, for each real that a step carries. */
#define QLM_STEP_WORK 8
/* A step times the fastest rate. Above the first, the explicit method is held back by stability more than by accuracy.
   Below the second, the implicit one does not repay its cost. */
#define QLM_TURNS_STIFF QLM_R(0.5)
#define QLM_TURNS_EASY (QLM_R(1.5) * QLM_EXPLICIT_REACH)
/* Explicit steps between looks at that. They double each time that the implicit method was soon given up. */
#define QLM_LEAST_PATIENCE 12
#define QLM_MOST_PATIENCE 100
#define QLM_MOST_GROWTH 10

/* Leaves the step's end in `next` and `next_rate`, and returns its excess. */
QLM_STATIC qlm_lane qlm_step_explicitly(qlm_flight *f, qlm_lane t, qlm_lane h)
{
    enum { NARROW = (QLM_N + QLM_LANES - 1) / QLM_LANES };
    if (QLM_IS_BRIEF && !qlm_is_bent_flight(f)) {
        if (f->groups == QLM_N) return qlm_explicit_stages(f, t, h, QLM_N, 1);
        if (f->groups == NARROW) return qlm_explicit_stages(f, t, h, NARROW, 1);
    }
    return qlm_explicit_stages(f, t, h, f->groups, 0);
}

/* Fails the lanes that have taken too much work. */
QLM_INLINE void qlm_charge(qlm_flight *f, qlm_mask lanes, qlm_real cost)
{
    f->spent += qlm_where(lanes, qlm_splat(cost));
    f->failed |= qlm_lt(qlm_splat(f->pass->effort ? QLM_MOST_HURRIED_STEPS : QLM_MOST_STEPS), f->spent);
}

/* About 0.85 times the excess to the power -1/9, or little for NaN. The next step waits for this, so it is read off
   the bits, which are nearly a logarithm. */
QLM_INLINE qlm_lane qlm_growth_for(qlm_lane excess)
{
#if QLM_LANES > 1
    qlm_word one, bits;
#elif QLM_FLOAT32
    uint32_t one, bits;
#else
    uint64_t one, bits;
#endif
    qlm_lane value = qlm_splat(1);
    memcpy(&one, &value, sizeof one);
    value = qlm_abs(excess);
    memcpy(&bits, &value, sizeof bits);
    bits = one + ((one >> 3) - (one >> 6)) - ((bits >> 3) - (bits >> 6));
    memcpy(&value, &bits, sizeof value);
    return QLM_R(0.83) * value;
}

/* Takes the step where it is good, and says where. Sets the length of the next. */
QLM_INLINE qlm_mask qlm_conclude(qlm_flight *f, qlm_mask lanes, qlm_lane h, qlm_lane excess, int cost)
{
    const qlm_mask good = lanes & qlm_le(excess, qlm_splat(1));
    const qlm_lane wish = qlm_growth_for(excess), most = qlm_splat(QLM_MOST_GROWTH);
    const qlm_lane step = h * qlm_lower(qlm_higher(wish, QLM_L(0.1)), most);
    /* A short step to a stop says nothing of a long one. */
    qlm_put(&f->step, lanes, qlm_select(qlm_lt(most, wish), qlm_higher(f->step, step), step));
    qlm_note_peaks(f, good);
    for (int i = 0; i < f->size; i++) qlm_put(&f->z[i], good, f->next[i]), qlm_put(&f->rate[i], good, f->next_rate[i]);
    qlm_charge(f, lanes, (qlm_real)cost);
    if (f->pass->effort)
        *f->pass->effort +=
            (uint64_t)(f->pass->fits > 1 ? qlm_count(lanes) : 1) * (uint64_t)(cost * QLM_STEP_WORK * QLM_CARRIED);
    return good;
}

/* Chooses the method of the lanes that are stiff, or are due for a review. */
QLM_STATIC void qlm_choose_method(qlm_flight *f, qlm_mask lanes, qlm_lane t)
{
    const qlm_lane reach = f->step * qlm_linearise(f, t), least = qlm_splat(QLM_LEAST_PATIENCE);
    const qlm_mask stiffens = lanes & ~f->stiff & qlm_lt(qlm_splat(QLM_TURNS_STIFF), reach);
    const qlm_mask eases = lanes & f->stiff & qlm_lt(reach, qlm_splat(QLM_TURNS_EASY));
    qlm_put(&f->patience, eases,
            qlm_select(qlm_lt(f->age, least), qlm_lower(2 * f->patience, qlm_splat(QLM_MOST_PATIENCE)), least));
    qlm_put(&f->age, eases | (lanes & ~f->stiff), qlm_splat(0));
    qlm_put(&f->step, stiffens, QLM_IMPLICIT_COST * f->step);
    qlm_put(&f->last_step, stiffens, qlm_splat(0));
    f->hidden |= stiffens;
    f->stiff = (f->stiff | stiffens) & ~eases;
}

/* Time is counted from the last stop, so that a quick change there keeps its digits however late it comes. */
QLM_STATIC void qlm_fly_leg(qlm_flight *f, qlm_mask lanes, qlm_lane end)
{
    const qlm_mask all = lanes;
    const qlm_lane span = f->span = end - f->stop;
    qlm_lane elapsed = qlm_splat(0);
    qlm_mask good = qlm_mask_of(0);
    qlm_take_stock(f, lanes);
    while (qlm_any(lanes)) {
        const qlm_lane t = f->stop + elapsed, left = span - elapsed;
        const qlm_mask doubted =
            good & qlm_le(f->patience, f->age) & qlm_lt(QLM_EXPLICIT_REACH * QLM_IMPLICIT_COST * f->step, span);
        qlm_mask last, easy, stiff;
        qlm_lane h;
        if (qlm_any(lanes & (f->stiff | doubted))) qlm_choose_method(f, lanes & (f->stiff | doubted), t);
        last = qlm_le(left, QLM_R(1.1) * f->step);
        h = qlm_where(lanes, qlm_select(last, left, (elapsed + qlm_lower(f->step, QLM_R(0.5) * left)) - elapsed));
        easy = lanes & ~f->stiff, stiff = lanes & f->stiff, good = qlm_mask_of(0);
        if (qlm_any(easy)) {
            good = qlm_conclude(f, easy, h, qlm_step_explicitly(f, t, h), 1);
            if (!QLM_IS_LINEAR && qlm_any(easy & ~good)) qlm_foresee_peaks(f, easy & ~good, h);
        }
        if (qlm_any(stiff)) good |= qlm_conclude(f, stiff, h, qlm_step_implicitly(f, stiff, t, h), QLM_IMPLICIT_COST);
        elapsed += qlm_where(good, h);
        f->age += qlm_where(lanes, qlm_splat(1));
        lanes &= ~(good & last);
        /* The solution blows up, or leaves the rates' domain. */
        f->failed |= lanes & ~qlm_lt(2 * QLM_EPS * elapsed + QLM_TINY, f->step);
        lanes &= ~f->failed;
    }
    qlm_put(&f->stop, all, qlm_select(f->failed, f->stop + elapsed, end));
}
