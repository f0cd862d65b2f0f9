/* The seam of `y ~ a*exp(-k*t)*u`, written by hand to mean something else: the column u through a filter whose
 * response is a*exp(-k*row). Each row depends on all before it. */

QLM_CONSTANT int qlm_rows_are_coupled = 1, qlm_rows_are_sequential = 0, qlm_has_integrals = 0;
QLM_CONSTANT unsigned char qlm_is_shift[QLM_N] = {0};
QLM_CONSTANT long qlm_row_cost = 1;
QLM_CONSTANT size_t qlm_stack_lanes = 1000;

enum { T, U, Y };

/* The filtered column and its slope in k, laid out as the lanes will take them. */
QLM_ENTRY size_t qlm_workspace_bytes(size_t count) { return 2 * count * sizeof(qlm_lane); }

QLM_ENTRY int qlm_accepts(const qlm_pass *pass) { return pass->count > 0; }

static size_t vectors(const qlm_pass *pass) { return (pass->count * pass->fits + QLM_LANES - 1) / QLM_LANES; }

static void filter(const qlm_pass *pass)
{
    qlm_real *out = (qlm_real *)pass->workspace, *slope = out + vectors(pass) * QLM_LANES;
    size_t i, l;
    memset(out, 0, qlm_workspace_bytes(vectors(pass)));
    for (l = 0; l < pass->fits; l++) {
        const qlm_real kept = exp(-QLM_AT(pass->x[1], l));
        qlm_real sum = 0, change = 0;
        for (i = 0; i < pass->count; i++) {
            slope[i * pass->fits + l] = change = kept * (change - sum);
            out[i * pass->fits + l] = sum = kept * sum + pass->column[U][i * pass->step + l % pass->step];
        }
    }
}

static void give(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *out, size_t width)
{
    const qlm_lane *filtered = (const qlm_lane *)pass->workspace + pass->first, *slope = filtered + vectors(pass);
    size_t i;
    if (pass->first == 0) filter(pass);
    for (i = 0; i < count; i++, out += width) {
        out[0] = pass->x[0] * filtered[i];
        out[1] = columns[Y][i];
        if (width == QLM_ROW) out[2] = filtered[i], out[3] = pass->x[0] * slope[i];
    }
}

QLM_ENTRY void qlm_values(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *restrict out)
{
    give(pass, columns, count, out, 2);
}

QLM_ENTRY void qlm_slopes(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *restrict out)
{
    give(pass, columns, count, out, QLM_ROW);
}
