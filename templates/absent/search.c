/* ---- Stands in for the search, in a module that has not needed one ---- */

QLM_ENTRY void qlm_search_one(qlm_problem *p) { qlm_refuse(p, QLM_BAD_INPUT); }
