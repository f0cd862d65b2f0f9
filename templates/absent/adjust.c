/* ---- The columns are exact, so nothing is adjusted ---- */

QLM_ENTRY void qlm_adjusted(const qlm_pass *pass, const qlm_loose *const *columns, qlm_lane *restrict out)
{
    (void)pass;
    for (int c = 0; c < QLM_COLUMNS; c++) out[c] = *columns[c];
}
