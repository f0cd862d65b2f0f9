/* ---- What the slopes at an ending prove, and which parameters they leave in doubt ---- */

/* Below this share of what it is computed from, a pivot or a cost has too few digits left for plain passes. */
#define QLM_WEAK (QLM_FLOAT32 ? QLM_R(2e-4) : QLM_R(1e-9))
/* A parameter that ends within this share of its start has been moved by rounding alone. */
#define QLM_UNMOVED (QLM_FLOAT32 ? 4 * QLM_EPS : QLM_R(1e-12))
/* Residuals smaller than this have squares that underflow before the fit is done. */
#define QLM_SMALLEST_DATA QLM_R(QLM_BY_TYPE(1.4e-14, 1e-140))
/* A figure stands clear of its rounding error if it is this many times as large. */
#define QLM_CLEAR 16
/* Sums inside a model can make its rounding error this many times what its values and slopes show. */
#define QLM_HIDDEN_ROUNDING 256
/* Terms cancel too much if their rounding error is more than this share of the largest observation. */
#define QLM_CANCELLING QLM_R(1e-3)

/* Whether a column's squared norm has all its digits, and room to be worked with. */
QLM_INLINE qlm_mask qlm_is_squarable(qlm_lane square)
{
    return qlm_le(qlm_splat(QLM_TINY / QLM_EPS), square) & qlm_le(square, qlm_splat(QLM_HUGE * QLM_EPS));
}

/* The root of the least change of the cost that tells: its last digit, or well above what the next step promises. */
QLM_INLINE qlm_lane qlm_visible(const qlm_solver *s)
{
    return qlm_sqrt(qlm_higher(QLM_CLEAR * s->promise, qlm_last_digit(s)));
}

/* Whether the slopes leave open what lies along parameter j. By them, doubling it and refitting the rest would not show
   in the cost; or it never moved, and so may be on a ridge. */
QLM_INLINE qlm_mask qlm_is_open(const qlm_solver *s, const qlm_errors *e, int j, qlm_lane visible, int warm)
{
    const qlm_lane size = qlm_abs(s->x[j]);
    const qlm_mask unmoved = qlm_lt(qlm_abs(s->x[j] - s->start[j]), (warm ? 0 : QLM_UNMOVED) * size);
    return s->movable[j] & (qlm_le(size, visible * e->spread[j]) | unmoved);
}
