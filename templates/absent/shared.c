/* ---- Stands in for shared parameters, in a module that has not needed them ---- */

QLM_ENTRY void qlm_run_shared(int task, const qlm_call *call, qlm_describe describe)
{
    (void)task, (void)call, (void)describe;
}
