/* ---- Starts that are earlier answers, as shared parameters and the search have ---- */

QLM_INLINE int qlm_is_warm(const qlm_problem *p) { return p->warm != QLM_START_COLD; }
QLM_INLINE int qlm_is_interim(const qlm_problem *p) { return p->warm == QLM_START_INTERIM; }
