/* ---- Adding a block of rows to the cost, J'r and J'J ---- */

#if QLM_IS_TILED

/* A tile of J'J has 12 sums, which leave four of AVX2's registers for their factors. */
#define QLM_TALL 4
#define QLM_WIDE 3
#define QLM_SIDE_BY_SIDE 6 /* columns, with two sums each */
/* A block's part of a column is silent below this share of the column so far, in squares. Even 4,096 such blocks
   change no product by its last digit, measured against the two columns' norms. */
#define QLM_SILENT (QLM_EPS * QLM_EPS / 4096)

/* The columns that are not silent in every lane, and then some spare ones, whose sums are thrown away. */
typedef struct {
    int count, place[QLM_N + QLM_SIDE_BY_SIDE];
    qlm_mask lanes[QLM_N]; /* each goes by its own silence, so that a fit does not depend on its neighbours */
    int everywhere;        /* whether those are all the lanes, for each of the columns */
} qlm_heard;

/* Adds g and the diagonal of A for the heard columns, and keeps those that are not silent. */
QLM_INLINE void qlm_listen(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, qlm_heard *heard)
{
    const int end = heard->count;
    int first, k;
    heard->everywhere = 1;
    for (heard->count = first = 0; first < end; first += QLM_SIDE_BY_SIDE) {
        const int *place = heard->place + first;
        const qlm_lane *row;
        qlm_lane g[QLM_SIDE_BY_SIDE], square[QLM_SIDE_BY_SIDE];
        QLM_UNROLL_FEW
        for (k = 0; k < QLM_SIDE_BY_SIDE; k++) g[k] = square[k] = qlm_splat(0);
        for (row = rows; row < rows + count * QLM_ROW; row += QLM_ROW) {
            QLM_UNROLL_FEW
            for (k = 0; k < QLM_SIDE_BY_SIDE; k++) {
                const qlm_lane slope = qlm_pinned(row[2 + place[k]]);
                g[k] += slope * (row[0] - row[1]);
                square[k] += slope * slope;
            }
        }
        QLM_UNROLL_FEW
        for (k = 0; k < QLM_SIDE_BY_SIDE; k++) {
            const int j = place[k];
            const qlm_mask silent = qlm_le(square[k], QLM_SILENT * s->a[QLM_IJ(j, j)]);
            if (first + k >= end) continue;
            heard->place[heard->count] = j;
            heard->lanes[heard->count] = ~silent;
            heard->count += qlm_any(~silent);
            heard->everywhere &= !(qlm_any(silent) && qlm_any(~silent));
            s->g[j] += g[k];
            s->a[QLM_IJ(j, j)] += square[k];
        }
    }
}

/* Adds the products of the heard columns from `top` on with those from `left` on. */
QLM_INLINE void qlm_add_tile(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count,
                             const qlm_heard *heard, int top, int left)
{
    const int *down = heard->place + top, *across = heard->place + left;
    const int whole = left + QLM_WIDE <= top && top + QLM_TALL <= heard->count && heard->everywhere;
    const qlm_lane *row;
    qlm_lane sum[QLM_TALL][QLM_WIDE], factor[QLM_WIDE];
    int i, j;
    QLM_UNROLL_FEW
    for (i = 0; i < QLM_TALL * QLM_WIDE; i++) sum[i / QLM_WIDE][i % QLM_WIDE] = qlm_splat(0);
    for (row = rows + 2; count; count--, row += QLM_ROW) {
        QLM_UNROLL_FEW
        for (j = 0; j < QLM_WIDE; j++) factor[j] = qlm_pinned(row[across[j]]);
        QLM_UNROLL_FEW
        for (i = 0; i < QLM_TALL; i++) {
            const qlm_lane other = qlm_pinned(row[down[i]]);
            QLM_UNROLL_FEW
            for (j = 0; j < QLM_WIDE; j++) sum[i][j] += other * factor[j];
        }
    }
    QLM_UNROLL_FEW
    for (i = 0; i < QLM_TALL; i++) {
        qlm_lane *to = s->a + QLM_IJ(down[i], 0);
        QLM_UNROLL_FEW
        for (j = 0; j < QLM_WIDE; j++)
            if (whole)
                to[across[j]] += sum[i][j];
            else if (left + j < top + i && top + i < heard->count)
                to[across[j]] += qlm_where(heard->lanes[top + i] & heard->lanes[left + j], sum[i][j]);
    }
}

/* Most terms of a large model reach only a few rows, as peaks do, so most products need not be made. */
QLM_ENTRY void qlm_accumulate(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, int plain,
                              const unsigned char *vanished)
{
    qlm_lane square = qlm_splat(0);
    qlm_heard heard;
    size_t i;
    int j, top, left;
    for (i = 0; i < count * QLM_ROW; i += QLM_ROW) square += (rows[i] - rows[i + 1]) * (rows[i] - rows[i + 1]);
    if (plain) s->sse = s->cost += square;
    for (heard.count = j = 0; j < QLM_N; j++) {
        heard.place[heard.count] = j;
        heard.count += !(vanished && vanished[j]);
    }
    for (j = 0; j < QLM_SIDE_BY_SIDE; j++) heard.place[heard.count + j] = heard.place[0];
    qlm_listen(s, rows, count, &heard);
    for (top = 1; top < heard.count; top += QLM_TALL)
        for (left = 0; left < top + QLM_TALL - 1 && left < heard.count - 1; left += QLM_WIDE)
            qlm_add_tile(s, rows, count, &heard, top, left);
}

#else

/* Adds rows `from` to `to` of A and g. The sums stay in registers, so there may be several sweeps. */
QLM_INLINE void qlm_sweep(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, int plain,
                          const int from, const int to)
{
    qlm_lane square = qlm_splat(0), g[QLM_N], a[QLM_TRIANGLE];
    int i, j;
    if (from == to) return;
    QLM_UNROLL
    for (i = from; i < to; i++) {
        g[i] = qlm_splat(0);
        QLM_UNROLL
        for (j = 0; j <= i; j++) a[QLM_IJ(i, j)] = qlm_splat(0);
    }
    for (; count; count--, rows += QLM_ROW) {
        const qlm_lane r = rows[0] - rows[1];
        if (from == 0) square += r * r;
        QLM_UNROLL
        for (i = from; i < to; i++) {
            g[i] += rows[2 + i] * r;
            QLM_UNROLL
            for (j = 0; j <= i; j++) a[QLM_IJ(i, j)] += rows[2 + i] * rows[2 + j];
        }
    }
    if (from == 0 && plain) s->sse = s->cost += square;
    QLM_UNROLL
    for (i = from; i < to; i++) {
        s->g[i] += g[i];
        QLM_UNROLL
        for (j = 0; j <= i; j++) s->a[QLM_IJ(i, j)] += a[QLM_IJ(i, j)];
    }
}

#if QLM_LANES > 1

#if defined(__AVX512F__) || defined(__aarch64__)
#define QLM_SUMS_IN_REGISTERS 26
#else
#define QLM_SUMS_IN_REGISTERS 12
#endif

QLM_ENTRY void qlm_accumulate(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, int plain,
                              const unsigned char *vanished)
{
    enum { SUMS = QLM_TRIANGLE + QLM_N + 1 };
    (void)vanished;
    if (SUMS <= QLM_SUMS_IN_REGISTERS) {
        qlm_sweep(s, rows, count, plain, 0, QLM_N);
    } else if (SUMS <= 2 * QLM_SUMS_IN_REGISTERS) {
        qlm_sweep(s, rows, count, plain, 0, 2 * QLM_N / 3);
        qlm_sweep(s, rows, count, plain, 2 * QLM_N / 3, QLM_N);
    } else {
        qlm_sweep(s, rows, count, plain, 0, QLM_N / 2);
        qlm_sweep(s, rows, count, plain, QLM_N / 2, QLM_N - 2);
        qlm_sweep(s, rows, count, plain, QLM_N - 2, QLM_N);
    }
}

#else
QLM_ENTRY void qlm_accumulate(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, int plain,
                              const unsigned char *vanished)
{
    (void)vanished;
    qlm_sweep(s, rows, count, plain, 0, QLM_N);
}
#endif

#endif
