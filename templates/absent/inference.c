/* ---- Stands in for sandwich errors and chains, in a module that has not needed them ---- */

QLM_ENTRY void qlm_sandwich(const qlm_problem *p) { (void)p; }

QLM_ENTRY int qlm_run_chains(const qlm_problem *p, const qlm_chains *asked, size_t chains, size_t count, qlm_real *draws)
{
    (void)p, (void)asked, (void)chains, (void)count, (void)draws;
    return 0;
}
