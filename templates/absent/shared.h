/* ---- Every start is cold, every pass is over the caller's data, and every fit goes to its result ---- */

#define qlm_is_warm(p) ((void)(p), 0)
#define qlm_is_interim(p) 0
#define qlm_has_own_pass(p) 0
#define qlm_make_pass qlm_measure
#define qlm_hand_over qlm_deliver
