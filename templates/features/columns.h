/* ---- Columns that the caller does not hold as arrays of reals. They are converted a block at a time ---- */

#define QLM_SPARE_LANES QLM_BLOCK

/* Writes `count` rows of column c, from `first` on. */
QLM_STATIC void qlm_convert(const void *source, int c, size_t first, size_t count, qlm_real *to);

QLM_INLINE int qlm_is_converted(const qlm_problem *p, int c) { return p->source[c] != NULL; }
QLM_INLINE void qlm_pass_sources(qlm_pass *pass, const qlm_problem *p) { pass->source = p->source; }
QLM_INLINE void qlm_drop_sources(qlm_problem *p) { memset(p->source, 0, sizeof p->source); }

/* The same rows, in place or else in `spare`. */
QLM_INLINE const qlm_real *qlm_cells(const qlm_problem *p, int c, size_t first, size_t count, qlm_real *spare)
{
    if (!p->source[c]) return p->column[c] + first;
    qlm_convert(p->source[c], c, first, count, spare);
    return spare;
}
