/* ---- No search, and so no rough fits ---- */

#define qlm_is_rough(p) ((void)(p), 0)
#define qlm_deliver_rough(p, cost) (void)0
#define qlm_clear_caveats(r) (void)0
