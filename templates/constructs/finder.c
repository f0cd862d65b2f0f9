/* ---- A root in each lane, by Newton's method within a bracket.
 *
 * A root is a change of sign at which the slope points the same way and the next step is negligible. So neither a pole,
 * a jump nor an asymptote passes for one, and where there is none the answer is NaN. ---- */

#define QLM_MOST_TRIES 250
/* From a guess: failed steps in a row, and tries in all, after which it looks ever further out on both sides. */
#define QLM_MOST_MISSES 10
#define QLM_MOST_DESCENTS 100
/* A step may be at most this many times as long as the way from 0. */
#define QLM_LONGEST_NEWTON 1024

typedef struct {
    qlm_lane at, root;
    qlm_lane below, above; /* where the value is negative, and positive; or NaN */
    qlm_lane low, high;
    qlm_lane best, least, newton; /* the point of least size so far, that size, and Newton's step from there */
    qlm_lane first_size, step, step_before, gain, misses, reach;
    qlm_mask live;
    qlm_real rtol, atol;
    int tries, has_ends;
} qlm_finder;

QLM_INLINE void qlm_open_finder(qlm_finder *f, const qlm_pass *pass, qlm_lane low, qlm_lane high, int has_ends)
{
    f->at = f->low = f->best = low;
    f->high = high;
    f->root = f->below = f->above = qlm_splat(QLM_NAN);
    f->least = f->newton = f->step = f->step_before = qlm_splat(QLM_INF);
    f->first_size = f->misses = qlm_splat(0);
    f->gain = qlm_splat(1);
    f->reach = qlm_select(qlm_eq(low, qlm_splat(0)), qlm_splat(1), qlm_abs(low)) / QLM_R(16);
    f->live = qlm_finite(low) & qlm_finite(high) & qlm_mask_of(pass->wanted);
    f->rtol = pass->rtol > 4 * QLM_EPS ? pass->rtol : 4 * QLM_EPS;
    f->atol = pass->atol;
    f->tries = 0;
    f->has_ends = has_ends;
}

QLM_INLINE int qlm_is_over(const qlm_finder *f) { return !qlm_any(f->live) || f->tries == QLM_MOST_TRIES; }

/* The next try where there is no bracket yet. A step that has come too short to matter goes past the root. */
QLM_INLINE qlm_lane qlm_seek_bracket(qlm_finder *f, qlm_lane value, qlm_lane newton, qlm_mask better, qlm_mask near)
{
    const qlm_lane zero = qlm_splat(0), one = qlm_splat(1);
    /* Steps that do not shrink are those down an exponential. */
    const qlm_mask crawling = qlm_lt(QLM_L(0.7), newton / f->newton);
    const qlm_lane most =
        qlm_select(qlm_eq(f->at, zero), qlm_splat(QLM_HUGE), (qlm_real)QLM_LONGEST_NEWTON * qlm_abs(f->at));
    const qlm_lane past = newton + qlm_select(qlm_lt(newton, zero), -one, one) * (4 * QLM_EPS) * qlm_abs(f->at);
    /* Most domains end at 0. */
    const qlm_mask crossed = qlm_ne(value, value) & qlm_le(f->at * f->best, zero) & qlm_ne(f->best, zero);
    qlm_lane onward, back = qlm_select(crossed, f->best / QLM_R(16), f->best + (f->at - f->best) / QLM_R(4));
    qlm_mask lost;
    f->gain = qlm_select(better & crawling, f->gain + f->gain, one);
    f->newton = qlm_select(better, newton, f->newton);
    f->misses = qlm_select(better, zero, f->misses + one);
    onward = f->at + qlm_select(near, past + newton, qlm_lower(qlm_higher(f->gain * newton, -most), most));
    lost = ~qlm_finite(f->newton) | qlm_le(qlm_splat(QLM_MOST_MISSES), f->misses) |
           qlm_mask_of(f->tries > QLM_MOST_DESCENTS ? ~0u : 0u);
    f->reach = qlm_select(lost, QLM_R(-1.5) * f->reach, f->reach);
    return qlm_select(lost, f->best + f->reach, qlm_select(better, onward, back));
}

/* An end may have no value, or be a pole, so a point just inside each is tried too. */
QLM_INLINE qlm_lane qlm_try_ends(qlm_finder *f, qlm_mask bracketed)
{
    const qlm_lane inward = QLM_R(QLM_BY_TYPE(1e-6, 1e-13)) * (f->high - f->low);
    if (f->tries > 3) f->live &= bracketed;
    return f->tries == 1 ? f->high : f->tries == 2 ? f->low + inward : f->high - inward;
}

/* Newton's step if it stays inside and the steps shrink; else the middle, in ratio where the ends are far apart. */
QLM_INLINE qlm_lane qlm_narrow_bracket(const qlm_finder *f, qlm_lane newton)
{
    const qlm_lane low = qlm_lower(f->below, f->above), high = qlm_higher(f->below, f->above), to = f->at + newton;
    const qlm_mask sound = qlm_lt(low, to) & qlm_lt(to, high) & qlm_le(qlm_abs(newton + newton), f->step_before);
    const qlm_lane ratio = high / low;
    const qlm_mask wide = qlm_finite(ratio) & qlm_lt(qlm_splat(0), ratio) & qlm_lt(QLM_L(8), ratio + QLM_R(1) / ratio);
    return qlm_select(sound, to,
                      qlm_select(wide, low * qlm_sqrt(qlm_abs(ratio)), QLM_R(0.5) * low + QLM_R(0.5) * high));
}

/* Takes the value and the slope at `at`, and moves it on. */
QLM_STATIC void qlm_take_value(qlm_finder *f, qlm_lane value, qlm_lane slope)
{
    const qlm_lane zero = qlm_splat(0), size = qlm_abs(value), at = f->at;
    const qlm_lane newton = qlm_select(qlm_finite(slope), -value / slope, qlm_splat(QLM_NAN));
    const qlm_mask better = qlm_lt(size, f->least) & qlm_ne(size, zero),
                   early = qlm_mask_of(f->tries <= f->has_ends ? ~0u : 0u);
    const qlm_mask near = qlm_le(qlm_abs(newton), f->rtol * qlm_abs(at) + f->atol);
    qlm_mask bracketed = qlm_finite(f->below) & qlm_finite(f->above), exact, found, closed;
    qlm_lane next = at;
    /* A 0 with no slope may only have underflowed. */
    exact = qlm_eq(value, zero) & (qlm_ne(slope, zero) | bracketed | early);
    f->below = qlm_select(qlm_lt(value, zero) & (bracketed | better | qlm_ne(f->below, f->below)), at, f->below);
    f->above = qlm_select(qlm_lt(zero, value) & (bracketed | better | qlm_ne(f->above, f->above)), at, f->above);
    f->best = qlm_select(better, at, f->best);
    f->least = qlm_select(better, size, f->least);
    f->first_size = qlm_select(qlm_finite(size) & (early | qlm_eq(f->first_size, zero)),
                               qlm_higher(size, f->first_size), f->first_size);
    bracketed = qlm_finite(f->below) & qlm_finite(f->above);
    found = bracketed & near & qlm_lt(zero, qlm_select(qlm_lt(f->below, f->above), slope, -slope));
    /* Where rounding or an endless slope keeps the steps from telling, the value must have all but vanished. */
    closed = qlm_le(qlm_abs(f->above - f->below), 4 * QLM_EPS * qlm_abs(at));
    if (++f->tries == QLM_MOST_TRIES) closed = bracketed;
    exact |= closed & qlm_le(size, QLM_R(QLM_BY_TYPE(1e-4, 1e-8)) * f->first_size);
    f->root = qlm_select(f->live & (found | exact), qlm_select(found, at + newton, at), f->root);
    f->live &= ~(found | exact | closed);
    if (qlm_any(f->live & ~bracketed))
        next = f->has_ends ? qlm_try_ends(f, bracketed) : qlm_seek_bracket(f, value, newton, better, near);
    if (qlm_any(f->live & bracketed)) next = qlm_select(bracketed, qlm_narrow_bracket(f, newton), next);
    f->step_before = f->step;
    f->step = qlm_select(bracketed, qlm_abs(next - at), f->step);
    f->at = qlm_select(f->live, next, at);
}
