/* ---- The model. Each row is computed from that row alone ---- */

QLM_CONSTANT int qlm_rows_are_coupled = 0;

QLM_ENTRY size_t qlm_workspace_bytes(size_t count)
{
    (void)count;
    return 0;
}
