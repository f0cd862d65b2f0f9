/* ---- Stands in for the search, in a build without one ---- */

QLM_ENTRY void qlm_search_one(qlm_problem *p, qlm_rival *rivals)
{
    (void)rivals;
    qlm_refuse(p, QLM_BAD_INPUT);
}
