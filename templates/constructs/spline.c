/* Needs: lookup */
/* ---- The not-a-knot cubic spline.
 *
 * Its slopes at the knots solve a tridiagonal system. A table with room keeps them all. Otherwise each piece gets its
 * own from the knots nearby, since what lies further off counts for less at each knot: by 3.7 times where they are
 * evenly spaced, and never by less than 2. ---- */

#define QLM_SPLINE_REACH QLM_BY_TYPE(16, 36)

QLM_INLINE qlm_real qlm_width(const qlm_curve *c, size_t i) { return c->x[i + 1] - c->x[i]; }
QLM_INLINE qlm_real qlm_chord(const qlm_curve *c, size_t i) { return (c->y[i + 1] - c->y[i]) / qlm_width(c, i); }

/* The slope at an end is what this returns, less `share` times its neighbour's. `outer` is the piece there. Where
   that is no end of the table, or there is no `inner` piece beyond the next, the piece is taken to be a parabola. */
QLM_STATIC qlm_real qlm_end_of_spline(const qlm_curve *c, size_t outer, size_t inner, int is_end, qlm_real *share)
{
    qlm_real first, second, both;
    *share = (qlm_real)(c->count > 2);
    if (!is_end || c->count < 4) return (1 + *share) * qlm_chord(c, outer);
    first = qlm_width(c, outer), second = qlm_width(c, inner), both = first + second;
    *share = both / second;
    return ((first + 2 * both) * qlm_chord(c, outer) + first * first * qlm_chord(c, inner) / second) / both;
}

/* The slopes at the knots from `first` to `last`. `shares` is scratch. */
QLM_STATIC void qlm_find_tangents(const qlm_curve *c, size_t first, size_t last, qlm_real *slopes, qlm_real *shares)
{
    size_t k = 0;
    qlm_real share, rest;
    slopes[0] = qlm_end_of_spline(c, first, first + 1, first == 0, shares);
    for (size_t i = first + 1; i < last; i++, k++) {
        const qlm_real before = qlm_width(c, i - 1), after = qlm_width(c, i);
        const qlm_real inverse = 1 / (2 * (before + after) - after * shares[k]);
        shares[k + 1] = before * inverse;
        slopes[k + 1] = (3 * (after * qlm_chord(c, i - 1) + before * qlm_chord(c, i)) - after * slopes[k]) * inverse;
    }
    rest = qlm_end_of_spline(c, last - 1, last - 2, last + 1 == c->count, &share);
    slopes[k + 1] = (rest - share * slopes[k]) / (1 - share * shares[k]);
    for (k++; k--;) slopes[k] -= shares[k] * slopes[k + 1];
}

/* The room begins with the two tables whose slopes it has. */
QLM_INLINE const qlm_real *qlm_kept_tangents(const qlm_curve *c)
{
    const qlm_real *const key[2] = {c->x, c->y};
    qlm_real *slopes = c->room + QLM_ROOM_REALS(0);
    if (memcmp(c->room, key, sizeof key)) {
        qlm_find_tangents(c, 0, c->count - 1, slopes, slopes + c->count);
        memcpy(c->room, key, sizeof key);
    }
    return slopes;
}

QLM_STATIC void qlm_shape_cubic(const qlm_curve *c, size_t i, qlm_real *term)
{
    const qlm_real inverse = 1 / qlm_width(c, i), chord = (c->y[i + 1] - c->y[i]) * inverse;
    const size_t first = c->room || i < QLM_SPLINE_REACH ? 0 : i - QLM_SPLINE_REACH;
    qlm_real nearby[2][2 * QLM_SPLINE_REACH + 2], cubic;
    const qlm_real *slopes = c->room ? qlm_kept_tangents(c) : nearby[0];
    if (!c->room)
        qlm_find_tangents(c, first, c->count - i > QLM_SPLINE_REACH + 1 ? i + 1 + QLM_SPLINE_REACH : c->count - 1,
                          nearby[0], nearby[1]);
    term[0] = slopes[i - first];
    cubic = (term[0] + slopes[i - first + 1] - 2 * chord) * inverse;
    term[1] = (chord - term[0]) * inverse - cubic;
    term[2] = cubic * inverse;
}

QLM_STATIC qlm_lane qlm_spline(qlm_lane x, qlm_knots xs, qlm_knots ys)
{
    return qlm_look_up(x, xs, ys, qlm_shape_cubic);
}

QLM_STATIC qlm_lane qlm_spline_secant(qlm_lane x, qlm_knots xs, qlm_knots ys, qlm_lane change)
{
    return qlm_look_up_slope(x, xs, ys, change, qlm_shape_cubic);
}
