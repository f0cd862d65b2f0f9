/* ---- Refits to other noise. A shift is added to each observation, so any left side will do, or none ---- */

/* Of `count` vectors of one fit's rows, from `row` on. */
QLM_INLINE void qlm_shift_rows(const qlm_problem *p, size_t row, size_t count, qlm_lane *rows)
{
    for (size_t i = 0; p->shifts && i < count * QLM_LANES && row + i < p->count; i++)
        for (size_t k = 0; k < QLM_OUTPUTS; k++)
            QLM_AT(rows[(i / QLM_LANES * QLM_OUTPUTS + k) * QLM_ROW + 1], i % QLM_LANES) +=
                p->shifts[(row + i) * QLM_OUTPUTS + k];
}

#if QLM_LANES > 1
#define QLM_SHIFT_OF(l, i) from[l][i]

/* The same where each of the `lanes` has a problem of its own. */
QLM_INLINE void qlm_shift_lanes(const qlm_problem *p, unsigned lanes, size_t row, size_t count, qlm_lane *rows)
{
    const qlm_real *from[QLM_LANES];
    if (!p->shifts) return;
    for (int l = 0; l < QLM_LANES; l++)
        from[l] = p[lanes >> l & 1 ? l : __builtin_ctz(lanes)].shifts + row * QLM_OUTPUTS;
    for (size_t i = 0; i < count * QLM_OUTPUTS; i++) rows[i * QLM_ROW + 1] += QLM_VECTOR(qlm_lane, QLM_SHIFT_OF, i);
}
#endif
