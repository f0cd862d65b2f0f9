/* ---- What shared parameters ask of the loop: passes of their own, and the fits as they end ---- */

QLM_INLINE int qlm_has_own_pass(const qlm_problem *p) { return p->measure != NULL; }
QLM_INLINE void qlm_drop_own_pass(qlm_problem *p) { p->measure = NULL; }

#define qlm_make_pass(p, request, m) ((p)->measure ? (p)->measure(p, request, m) : qlm_measure(p, request, m))
#define qlm_hand_over(s, e, lane, p) ((p)->take ? (p)->take(s, e, lane, p) : qlm_deliver(s, e, lane, p))
