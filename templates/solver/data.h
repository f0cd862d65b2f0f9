/* ---- The data: which residuals count, and their weights ---- */

QLM_INLINE qlm_real qlm_cell(const qlm_problem *p, int c, size_t row)
{
    qlm_real spare;
    return *qlm_cells(p, c, row, 1, &spare);
}

/* Of a problem's own series, with successive rows in the lanes. */
QLM_INLINE qlm_pass qlm_pass_over(const qlm_problem *p, const qlm_lane *x, const qlm_lane *h)
{
    qlm_pass pass;
    pass.x = x, pass.h = h;
    pass.first = 0;
    pass.workspace = p->workspace;
    pass.column = p->column;
    pass.count = p->count;
    pass.fits = pass.step = 1;
    pass.vanished = NULL;
    qlm_pass_sources(&pass, p);
    qlm_pass_tables(&pass, p);
#if QLM_WITH_PYTHON
    pass.unadjusted = 0;
#endif
#if QLM_WITH_ACCURACY
    /* The embedded calls that only evaluate the model have no options. */
    pass.rtol = p->options ? p->options->rtol : QLM_DEFAULT_RTOL;
    pass.atol = p->options ? p->options->atol : 0;
    pass.wanted = ~0u;
    pass.effort = p->effort;
#endif
    return pass;
}

typedef qlm_lane qlm_spare[QLM_SPARE_LANES];

/* Points a kernel at the rows of one fit from `row` on, and says how many vectors there are. A last, short vector is
   copied to `spare` and padded with its last point. */
QLM_INLINE size_t qlm_next_block(const qlm_problem *p, size_t row, const qlm_loose **columns, qlm_spare *spare)
{
    /* Runs of integrals begin short, so that a pass with no value can end early. */
    const int wary = qlm_has_integrals && !qlm_rows_are_sequential;
    const size_t most = wary && row / QLM_LANES < QLM_BLOCK ? row / QLM_LANES + 1 : QLM_BLOCK;
    const size_t left = p->count - row, whole = left / QLM_LANES, count = whole < most ? whole : most;
    size_t l;
    int c;
    for (c = 0; c < QLM_COLUMNS; c++) {
        if (QLM_LANES == 1 || whole) {
            columns[c] = (const qlm_loose *)qlm_cells(p, c, row, count * QLM_LANES, (qlm_real *)spare[c]);
        } else {
            for (l = 0; l < QLM_LANES; l++) QLM_AT(spare[c][0], l) = qlm_cell(p, c, row + (l < left ? l : left - 1));
            columns[c] = (const qlm_loose *)spare[c];
        }
    }
    return whole ? count : 1;
}

/* The same where each lane has other parameters, and so every lane has the same row. */
QLM_INLINE size_t qlm_spread_block(const qlm_problem *p, size_t row, const qlm_loose **columns,
                                   qlm_lane (*spread)[QLM_BLOCK])
{
    const size_t count = p->count - row < QLM_BLOCK ? p->count - row : QLM_BLOCK;
    size_t i;
    int c;
    for (c = 0; c < QLM_COLUMNS; c++) {
        for (i = 0; i < count; i++) spread[c][i] = qlm_splat(qlm_cell(p, c, row + i));
        columns[c] = (const qlm_loose *)spread[c];
    }
    return count;
}

QLM_INLINE int qlm_is_weighted(const qlm_problem *p) { return p->sigma || p->options->omit_nan; }

/* 1/sigma of residual k in a row; 0 if it is left out, and NaN if it cannot be used. */
QLM_STATIC qlm_real qlm_weight(const qlm_problem *p, size_t row, size_t k)
{
    const qlm_real sigma = p->sigma ? p->sigma[(row * QLM_OUTPUTS + k) * p->sigma_step] : 1;
    int c, missing = sigma != sigma, infinite = 0;
    if (sigma > QLM_HUGE) return 0;
    for (c = 0; c < QLM_COLUMNS; c++) {
        const qlm_real v = qlm_cell(p, c, row);
        missing |= v != v;
        infinite |= !qlm_is_finite(v);
    }
    if (missing && p->options->omit_nan) return 0;
    return infinite || !(sigma > 0) ? QLM_NAN : 1 / sigma;
}

#if QLM_LANES > 1

/* The same for the QLM_LANES rows from `row` on. Rows past the end are left out. */
QLM_STATIC qlm_lane qlm_weights(const qlm_problem *p, size_t row, size_t k)
{
    const qlm_lane zero = qlm_splat(0);
    qlm_lane weight = zero;
    size_t l;
    if (row + QLM_LANES <= p->count) {
        qlm_lane sigma = qlm_splat(p->sigma ? p->sigma[0] : 1);
        qlm_mask missing, finite = QLM_ALL, left_out;
        int c;
        if (p->sigma && p->sigma_step) {
            if (QLM_OUTPUTS == 1)
                sigma = *(const qlm_loose *)(p->sigma + row);
            else
                for (l = 0; l < QLM_LANES; l++) QLM_AT(sigma, l) = p->sigma[(row + l) * QLM_OUTPUTS + k];
        }
        missing = qlm_ne(sigma, sigma);
        for (c = 0; c < QLM_COLUMNS; c++) {
            qlm_real spare[QLM_LANES];
            const qlm_lane v = *(const qlm_loose *)qlm_cells(p, c, row, QLM_LANES, spare);
            missing |= qlm_ne(v, v);
            finite &= qlm_finite(v);
        }
        left_out = qlm_lt(qlm_splat(QLM_HUGE), sigma);
        if (p->options->omit_nan) left_out |= missing;
        weight = qlm_select(finite & qlm_lt(zero, sigma), QLM_R(1.0) / sigma, qlm_splat(QLM_NAN));
        return qlm_select(left_out, zero, weight);
    }
    for (l = 0; row + l < p->count; l++) QLM_AT(weight, l) = qlm_weight(p, row + l, k);
    return weight;
}

QLM_STATIC int qlm_all_finite(const qlm_real *values, size_t count)
{
    qlm_mask finite = QLM_ALL;
    size_t i;
    for (i = 0; i + QLM_LANES < count; i += QLM_LANES) finite &= qlm_finite(*(const qlm_loose *)(values + i));
    finite &= qlm_finite(*(const qlm_loose *)(values + count - QLM_LANES));
    return qlm_bits(finite) == qlm_bits(QLM_ALL);
}

/* A quick proof that every residual counts. Columns that `checked` also points to are not read again. */
QLM_INLINE int qlm_is_clean(const qlm_problem *p, const qlm_real *const *checked)
{
    int c;
    if (qlm_is_weighted(p) || p->count < QLM_LANES) return 0;
    for (c = 0; c < QLM_COLUMNS; c++)
        if (qlm_is_converted(p, c) ||
            (!(checked && checked[c] == p->column[c]) && !qlm_all_finite(p->column[c], p->count)))
            return 0;
    return 1;
}

#else
#define qlm_weights qlm_weight
#define qlm_is_clean(p, checked) ((void)(checked), 0)
#endif

QLM_INLINE int qlm_lacks(const qlm_problem *p, int c) { return p->count && !p->column[c] && !qlm_is_converted(p, c); }

QLM_INLINE int qlm_lacks_memory(const qlm_problem *p)
{
    int c;
    for (c = 0; c < QLM_COLUMNS; c++)
        if (qlm_lacks(p, c)) return 1;
    return qlm_rows_are_coupled && !p->workspace;
}

QLM_INLINE int qlm_suits_the_model(const qlm_problem *p)
{
    const qlm_pass pass = qlm_pass_over(p, NULL, NULL);
    return qlm_accepts(&pass);
}

/* Counts the residuals that take part. Returns a status if the data is refused. The last two may be NULL, or
   columns and tables that are known to be sound. */
QLM_STATIC int qlm_check_data(qlm_problem *p, const qlm_real *const *checked, const qlm_table *held)
{
    size_t row, k;
    if (qlm_lacks_memory(p)) return QLM_BAD_INPUT;
    if ((qlm_rows_are_coupled || qlm_has_new_tables(p, held)) && !qlm_suits_the_model(p)) return QLM_BAD_DATA;
    p->used = p->count * QLM_OUTPUTS;
    if (qlm_is_clean(p, checked)) return qlm_check_priors(p);
    for (p->used = row = 0; row < p->count; row += QLM_LANES)
        for (k = 0; k < QLM_OUTPUTS; k++) {
            const qlm_lane weight = qlm_weights(p, row, k);
            if (qlm_any(qlm_ne(weight, weight))) return QLM_BAD_DATA;
            p->used += qlm_count(qlm_lt(qlm_splat(0), weight));
        }
    return qlm_check_priors(p);
}
