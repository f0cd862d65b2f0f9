/* ---- The stretches of a series where the residuals stand out, and whether they are plainly not noise ---- */

/* Neighbours that are less alike than this are no plain pattern, however many there are. */
#define QLM_PLAIN_LIKENESS QLM_R(0.2)
/* A shorter stretch may be an outlier or two, and says too little of the noise within it. */
#define QLM_SHORTEST_PATTERN 6
/* In squared deviations, for a variance from so few rows. Counts pass it in under one series of a hundred. */
#define QLM_LOCAL_LIMIT 40
/* The longest stretch has 2^24 rows. */
#define QLM_LEVELS 24

/* Of the pieces, each cut off at the residuals' root mean square so that a few do not drown the rest. A link is the
   product of one with the one before, or the one before that: any tone shows in one of the two. */
typedef struct {
    qlm_real sum, squares, before[2], links[2], link_squares[2];
} qlm_likeness;

/* Stretches of 1, 2, 4 or more pieces are made as the pieces come, and each is judged with the one before it. */
typedef struct {
    qlm_span before[QLM_LEVELS], whole;
    qlm_span loud[QLM_SPOTS]; /* as in the sample's spots, loudest first */
    qlm_likeness likeness;
    qlm_sample *sample;
    qlm_real faintest; /* of the short stretches that are spots: any other would draw a summand onto noise */
    size_t pieces;
    int axis; /* a column, or -1 for the order of the rows */
} qlm_spotter;

QLM_INLINE qlm_span qlm_joined(qlm_span a, const qlm_span *b)
{
    const qlm_real step = b->first - a.last;
    if (a.count == 0) return *b;
    a.count += b->count;
    a.sum += b->sum;
    a.jumps += b->jumps + step * step;
    a.last = b->last;
    a.last_row = b->last_row;
    return a;
}

/* The variance of the noise, by the steps from each residual to the next. */
QLM_INLINE qlm_real qlm_roughness(const qlm_span *a) { return a->jumps / (2 * (a->count - 1)); }

/* The largest share of a predictor's range that lies between two rows. */
QLM_STATIC qlm_real qlm_distance(const qlm_sample *s, size_t from, size_t to)
{
    qlm_real most = 0;
    int c;
    for (c = 0; c < QLM_COLUMNS; c++) {
        const qlm_real way = QLM_LIBM(fabs)(qlm_cell(&s->whole, c, to) - qlm_cell(&s->whole, c, from));
        if (qlm_predicts[c] && way > most * (s->highest[c] - s->lowest[c])) most = way / (s->highest[c] - s->lowest[c]);
    }
    return most;
}

/* Of two spots that overlap and are of like size, only the louder is kept. */
QLM_STATIC void qlm_keep_spot(qlm_spotter *t, const qlm_span *span, size_t middle, qlm_real loudness)
{
    qlm_sample *s = t->sample;
    const qlm_spot spot = {middle, qlm_distance(s, span->first_row, span->last_row) / 2, loudness};
    int i, kept = 0;
    for (i = 0; i < s->spots; i++) {
        const qlm_spot *other = &s->spot[i];
        const int alike = span->count < 8 * t->loud[i].count && t->loud[i].count < 8 * span->count &&
                          qlm_distance(s, middle, other->row) <= spot.reach + other->reach;
        if (alike && other->loudness >= loudness) return;
        if (alike) continue;
        s->spot[kept] = *other;
        t->loud[kept++] = t->loud[i];
    }
    s->spots = kept < QLM_SPOTS ? kept + 1 : QLM_SPOTS;
    for (i = s->spots - 1; i > 0 && s->spot[i - 1].loudness < loudness; i--) {
        s->spot[i] = s->spot[i - 1];
        t->loud[i] = t->loud[i - 1];
    }
    s->spot[i] = spot;
    t->loud[i] = *span;
}

QLM_INLINE void qlm_link(qlm_likeness *k, const qlm_span *piece)
{
    const qlm_real u = piece->count == 1 ? piece->sum : piece->sum / QLM_LIBM(sqrt)(piece->count);
    const qlm_real cut = u > 1 ? 1 : u < -1 ? -1 : u;
    int lag;
    k->sum += cut;
    k->squares += cut * cut;
    for (lag = 0; lag < 2; lag++) {
        const qlm_real link = cut * k->before[lag];
        k->links[lag] += link;
        k->link_squares[lag] += link * link;
    }
    k->before[1] = k->before[0];
    k->before[0] = cut;
}

QLM_STATIC void qlm_add_piece(qlm_spotter *t, qlm_span piece)
{
    const qlm_sample *s = t->sample;
    int level;
    t->whole = qlm_joined(t->whole, &piece);
    qlm_link(&t->likeness, &piece);
    for (level = 0; level < QLM_LEVELS; level++) {
        const size_t place = t->pieces >> level;
        const qlm_span pair = place ? qlm_joined(t->before[level], &piece) : piece;
        const qlm_real least = s->spots == QLM_SPOTS ? s->spot[QLM_SPOTS - 1].loudness : 0;
        const qlm_real bulk = s->sharp ? pair.count * QLM_LIBM(sqrt)(pair.count) : pair.count;
        const int told = pair.count >= QLM_SHORTEST_PATTERN || pair.sum * pair.sum > t->faintest * pair.count;
        if (place && told && !(pair.sum * s->side < 0) && pair.sum * pair.sum > least * bulk)
            qlm_keep_spot(t, &pair, piece.first_row, pair.sum * pair.sum / bulk);
        t->before[level] = piece;
        if (!(place & 1)) break;
        piece = pair;
    }
    t->pieces++;
}

/* -1 if the rows are in the order of some predictor; or else the first predictor. */
QLM_INLINE int qlm_choose_axis(const qlm_sample *s)
{
    int c, axis = -1;
    for (c = QLM_COLUMNS - 1; c >= 0; c--) {
        if (!qlm_predicts[c] || s->lowest[c] == s->highest[c]) continue;
        if (qlm_is_in_order(&s->whole, c)) return -1;
        axis = c;
    }
    return axis;
}

/* Rows that are in no order are first sorted into even cells along the axis. */
QLM_INLINE void qlm_add_output(qlm_spotter *t, const qlm_point *point, size_t output)
{
    qlm_sample *s = t->sample;
    size_t cells = sizeof s->room, i;
    qlm_span *cell = (qlm_span *)qlm_lent_room(s->given, s->room.span, &cells);
    qlm_reader r;
    int l;
    cells = t->axis < 0 ? 0 : cells / sizeof *cell < s->rows ? cells / sizeof *cell : s->rows;
    memset(cell, 0, cells * sizeof *cell);
    for (qlm_open_reader(&r, s, point, output); qlm_read(&r);)
        for (l = 0; l < QLM_LANES; l++) {
            const qlm_real u = QLM_AT(r.residual, l);
            const qlm_span one = {1, u, u, u, 0, r.row + (size_t)l, r.row + (size_t)l};
            if (!(QLM_AT(r.weight, l) > 0)) continue;
            if (t->axis < 0) {
                qlm_add_piece(t, one);
            } else {
                const qlm_real low = s->lowest[t->axis],
                               share = (QLM_AT(r.column[t->axis], l) - low) / (s->highest[t->axis] - low);
                i = share < 1 ? (size_t)(ptrdiff_t)(share * (qlm_real)(ptrdiff_t)cells) : cells;
                i = i < cells ? i : cells - 1;
                cell[i] = qlm_joined(cell[i], &one);
            }
        }
    for (i = 0; i < cells; i++)
        if (cell[i].count > 0) qlm_add_piece(t, cell[i]);
}

/* Whether neighbours go together, or a stretch is too loud both for the noise of the series and for its own. Neither
   test takes the noise to be normal, or the same everywhere. */
QLM_INLINE int qlm_is_patterned(const qlm_spotter *t)
{
    const qlm_span *whole = &t->whole;
    const qlm_likeness *k = &t->likeness;
    const qlm_real variance = qlm_roughness(whole), level = k->sum * k->sum / (qlm_real)(ptrdiff_t)t->pieces;
    /* A variance from few rows may be far too small, as in Student's t. */
    const qlm_real limit = qlm_plain_limit(whole->count) * (1 + 8 / whole->count);
    int i, plain = 0;
    for (i = 0; i < 2; i++) {
        const qlm_real links = QLM_LIBM(fabs)(k->links[i] - level);
        plain |= links * links > qlm_plain_limit(1) * k->link_squares[i] &&
                 links > QLM_PLAIN_LIKENESS * (k->squares - level);
    }
    /* Outliers to one side, which a robust loss leaves in the residuals, would make every long stretch loud. */
    for (i = 0; i < t->sample->spots && qlm_outlying(&t->sample->options) == QLM_INF; i++) {
        const qlm_real loudness = t->sample->spot[i].loudness;
        plain |= t->loud[i].count >= QLM_SHORTEST_PATTERN && loudness > limit * variance &&
                 loudness > QLM_LOCAL_LIMIT * qlm_roughness(&t->loud[i]);
    }
    return plain;
}

/* Sets the sample's spots, from a point with its cost over the whole series. Returns whether there is a pattern. */
QLM_ENTRY int qlm_find_spots(qlm_sample *s, const qlm_point *point)
{
    qlm_spotter t;
    size_t k;
    int plain = 0;
    t.sample = s;
    t.axis = qlm_choose_axis(s);
    t.faintest = qlm_plain_limit(1);
    s->spots = 0;
    for (k = 0; k < QLM_OUTPUTS && s->rows > 1; k++) {
        memset(&t.whole, 0, sizeof t.whole);
        memset(&t.likeness, 0, sizeof t.likeness);
        t.pieces = 0;
        qlm_add_output(&t, point, k);
        plain |= qlm_is_patterned(&t);
    }
    if (s->sharp && s->spots && QLM_OUTPUTS == 1) s->side = t.loud[0].sum < 0 ? -1 : 1;
    return plain;
}
