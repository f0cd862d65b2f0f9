/* ---- No covariance ---- */

#define qlm_write_no_errors(r) (void)0
#define qlm_write_errors(s, e, lane, o, r) (void)0
#define qlm_note_least_cost(p, s) (void)0
