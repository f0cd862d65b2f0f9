/* ---- Looking values up in tables, one lane after another ---- */

/* Lane l has table[l * step]. */
typedef struct {
    const qlm_table *table;
    size_t step;
} qlm_knots;

QLM_INLINE qlm_knots qlm_knots_of(const qlm_table *table, size_t step)
{
    const qlm_knots knots = {table, step};
    return knots;
}

enum { QLM_UNSORTED, QLM_SORTED, QLM_RISING };

/* Whether it is finite, and in this order. NULL stands for a list, which has been checked. */
QLM_STATIC int qlm_is_table(const qlm_table *table, int order)
{
    const qlm_real *v = table ? table->values : NULL;
    int good = !table || v;
    for (size_t i = 0; v && i < table->count; i++) {
        good &= QLM_LIBM(fabs)(v[i]) <= QLM_HUGE;
        if (i && order) good &= order == QLM_RISING ? v[i] > v[i - 1] : v[i] >= v[i - 1];
    }
    return good;
}

/* One lane's two tables. */
typedef struct {
    const qlm_real *x, *y;
    size_t count; /* 0 if they do not match */
    qlm_real *room;
} qlm_curve;

QLM_INLINE qlm_curve qlm_curve_of(qlm_knots xs, qlm_knots ys, size_t lane)
{
    const qlm_table *x = xs.table + lane * xs.step, *y = ys.table + lane * ys.step;
    qlm_curve curve = {x->values, y->values, x->values && y->values && x->count == y->count ? x->count : 0, y->room};
    if (curve.room && ys.step) curve.room += lane * y->room_reals;
    return curve;
}

/* How many knots are at or below x, which is a number. The first try is right where they are evenly spaced. */
QLM_INLINE size_t qlm_knots_below(const qlm_curve *c, qlm_real x)
{
    size_t low = 0, high = c->count - 1, middle;
    qlm_real share;
    if (x < c->x[0] || x >= c->x[high]) return x < c->x[0] ? 0 : c->count;
    share = (x - c->x[0]) / (c->x[high] - c->x[0]);
    middle = share < 1 ? (size_t)(ptrdiff_t)(share * (qlm_real)(ptrdiff_t)high) : 0;
    if (middle < high && c->x[middle] <= x && x < c->x[middle + 1]) return middle + 1;
    while (high - low > 1) {
        middle = low + (high - low) / 2;
        if (c->x[middle] <= x)
            low = middle;
        else
            high = middle;
    }
    return high;
}

/* The polynomial between two knots, in the distance from the first: its value there, and the rest from the slope up. */
typedef struct {
    qlm_real from, value, term[3];
} qlm_piece;

/* Fills in the terms of the piece that begins at knot i. */
typedef void (*qlm_shaper)(const qlm_curve *c, size_t i, qlm_real *term);

/* Beyond the ends it is level. */
QLM_INLINE qlm_piece qlm_piece_at(const qlm_curve *c, size_t below, qlm_real x, qlm_shaper shape)
{
    qlm_piece piece = {x, c->y[below - (below > 0)], {0, 0, 0}};
    if (below > 0 && below < c->count) {
        piece.from = c->x[below - 1];
        shape(c, below - 1, piece.term);
    }
    return piece;
}

QLM_INLINE qlm_real qlm_slope_within(const qlm_piece *p, qlm_real a, qlm_real b)
{
    a = a == p->from ? 0 : a - p->from; /* which may be infinite */
    b = b == p->from ? 0 : b - p->from;
    return p->term[0] + p->term[1] * (a + b) + p->term[2] * (a * (a + b) + b * b);
}

QLM_INLINE qlm_lane qlm_look_up(qlm_lane x, qlm_knots xs, qlm_knots ys, qlm_shaper shape)
{
    for (size_t l = 0; l < QLM_LANES; l++) {
        const qlm_curve c = qlm_curve_of(xs, ys, l);
        const qlm_real at = QLM_AT(x, l);
        qlm_real value = QLM_NAN;
        if (c.count && at == at) {
            const qlm_piece p = qlm_piece_at(&c, qlm_knots_below(&c, at), at, shape);
            value = at == p.from ? p.value : p.value + (at - p.from) * qlm_slope_within(&p, p.from, at);
        }
        QLM_AT(x, l) = value;
    }
    return x;
}

/* The mean slope from a up to b, added up piece by piece so that no two close values are subtracted. */
QLM_INLINE qlm_real qlm_slope_between(const qlm_curve *c, qlm_real a, qlm_real b, qlm_shaper shape)
{
    const size_t first = qlm_knots_below(c, a), last = a == b ? first : qlm_knots_below(c, b);
    const qlm_piece low = qlm_piece_at(c, first, a, shape);
    qlm_piece high;
    qlm_real rise;
    if (first == last) return qlm_slope_within(&low, a, b);
    high = qlm_piece_at(c, last, b, shape);
    rise = (c->x[first] - a) * qlm_slope_within(&low, a, c->x[first]) + (c->y[last - 1] - c->y[first]);
    return (rise + (b - c->x[last - 1]) * qlm_slope_within(&high, c->x[last - 1], b)) / (b - a);
}

QLM_INLINE qlm_lane qlm_look_up_slope(qlm_lane x, qlm_knots xs, qlm_knots ys, qlm_lane change, qlm_shaper shape)
{
    for (size_t l = 0; l < QLM_LANES; l++) {
        const qlm_curve c = qlm_curve_of(xs, ys, l);
        const qlm_real a = QLM_AT(x, l), b = a + QLM_AT(change, l);
        QLM_AT(x, l) = c.count && b == b ? qlm_slope_between(&c, a < b ? a : b, a < b ? b : a, shape) : QLM_NAN;
    }
    return x;
}
