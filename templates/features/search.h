/* ---- What a search asks of the loop: rough fits, which give a cost and get no verdict ---- */

QLM_INLINE int qlm_is_rough(const qlm_problem *p) { return p->rough != NULL; }
QLM_INLINE void qlm_deliver_rough(const qlm_problem *p, qlm_real cost) { *p->rough = cost; }
QLM_INLINE void qlm_clear_caveats(qlm_result *r) { r->caveats = QLM_NO_CAVEAT; }
