/* ---- Every pass is over the caller's data, and every fit goes to its result ---- */

#define qlm_has_own_pass(p) 0
#define qlm_drop_own_pass(p) (void)0
#define qlm_make_pass qlm_measure
#define qlm_hand_over qlm_deliver
