/* ---- Whole series, which a model with convolutions keeps in the workspace.
 *
 * Each is laid out as the pass's vectors are, so row i of fit l is real number i * fits + l. They are numbered after
 * the columns. `feeds` lists the columns that convolutions read, and ends with QLM_COLUMNS. ---- */

typedef struct {
    const qlm_loose **all;
    qlm_lane *kept, *spare, *room;
    size_t count, fits, vectors;
    size_t length[QLM_LANES]; /* of each fit's series, without the rows that only pad it */
    qlm_lane lengths;
    int timed; /* the column that the next three describe, or -1 */
    qlm_lane origin, spacing;
    qlm_mask even;
} qlm_series_set;

QLM_INLINE size_t qlm_vectors_of(const qlm_pass *pass)
{
    return pass->fits > 1 ? pass->count : (pass->count + QLM_LANES - 1) / QLM_LANES;
}

QLM_INLINE qlm_lane *qlm_kept(const qlm_series_set *s, int k)
{
    return s->kept + (size_t)(k - QLM_COLUMNS) * s->vectors;
}

#if QLM_WITH_COLUMNS
QLM_STATIC void qlm_convert(const void *source, int c, size_t first, size_t count, qlm_real *to);
#endif

QLM_INLINE qlm_real qlm_fed(const qlm_pass *pass, int c, size_t row, size_t fit)
{
#if QLM_WITH_COLUMNS
    if (!pass->column[c]) {
        qlm_real value;
        qlm_convert(pass->source[c], c, row, 1, &value);
        return value;
    }
#endif
    return pass->column[c][row * pass->step + (pass->step > 1 ? fit : 0)];
}

/* A series ends where its columns do. */
QLM_STATIC size_t qlm_length_of(const qlm_pass *pass, const unsigned short *feeds, size_t fit)
{
    size_t length = pass->count;
    for (; *feeds != QLM_COLUMNS; feeds++)
        while (length && isnan(qlm_fed(pass, *feeds, length - 1, fit))) length--;
    return length;
}

QLM_STATIC int qlm_has_no_gaps(const qlm_pass *pass, const unsigned short *feeds)
{
    const size_t length = qlm_length_of(pass, feeds, 0);
    int finite = 1;
    for (; *feeds != QLM_COLUMNS; feeds++)
        for (size_t row = 0; row < length; row++) finite &= QLM_LIBM(fabs)(qlm_fed(pass, *feeds, row, 0)) <= QLM_HUGE;
    return finite;
}

/* Points `all` at the start of the feeding columns, and of `count` series after the columns. */
QLM_STATIC void qlm_open_series(qlm_series_set *s, const qlm_pass *pass, const unsigned short *feeds,
                                const qlm_loose **all, int count)
{
    s->all = all;
    s->kept = (qlm_lane *)pass->workspace;
    s->count = pass->count;
    s->fits = pass->fits;
    s->vectors = qlm_vectors_of(pass);
    s->timed = -1;
    for (size_t l = 0; l < QLM_LANES; l++) s->length[l] = l < pass->fits ? qlm_length_of(pass, feeds, l) : s->length[0];
    s->lengths = qlm_splat(0);
    for (size_t l = 0; l < QLM_LANES; l++) QLM_AT(s->lengths, l) = (qlm_real)(ptrdiff_t)s->length[l];
    for (int k = QLM_COLUMNS; k < QLM_COLUMNS + count; k++) all[k] = (const qlm_loose *)qlm_kept(s, k);
    s->spare = qlm_kept(s, QLM_COLUMNS + count);
    for (; *feeds != QLM_COLUMNS; feeds++) {
        const int c = *feeds;
        all[c] = (const qlm_loose *)pass->column[c];
        if (all[c] && (pass->step > 1 || (pass->fits == 1 && s->count % QLM_LANES == 0))) continue;
        if (pass->fits > 1)
            for (size_t i = 0; i < s->count; i++) s->spare[i] = qlm_splat(qlm_fed(pass, c, i, 0));
        else
            for (size_t i = 0; i < s->vectors * QLM_LANES; i++)
                ((qlm_real *)s->spare)[i] = qlm_fed(pass, c, i < s->count ? i : s->count - 1, 0);
        all[c] = (const qlm_loose *)s->spare;
        s->spare += s->vectors;
    }
    s->room = s->spare + 2 * s->vectors;
}

/* Points `all` at the run of rows that the kernel has been given. */
QLM_INLINE void qlm_point_at_run(const qlm_pass *pass, const qlm_loose *const *columns, const qlm_loose **all,
                                 int count)
{
    for (int c = 0; c < QLM_COLUMNS; c++) all[c] = columns[c];
    for (int k = 0; k < count; k++)
        all[QLM_COLUMNS + k] = (const qlm_loose *)pass->workspace + (size_t)k * qlm_vectors_of(pass) + pass->first;
}
