/* ---- Stands in for the q-slopes, in a build that is only asked for q = 1 ---- */

QLM_ENTRY void qlm_q_slopes(const qlm_pass *pass, const qlm_loose *const *columns, size_t count, qlm_lane *restrict out)
{
    qlm_slopes(pass, columns, count, out);
}
