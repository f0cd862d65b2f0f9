/* ---- The model is exact to rounding ---- */

#define qlm_is_accuracy_valid(o) 1
#define qlm_load_accuracy(s, o) (void)0
#define qlm_want_lanes(pass, lanes) (void)0
#define qlm_hurry(p, o, effort) (void)0
#define qlm_add_model_error(s) (void)0
#define qlm_rein_in(s, trusted) (void)0
#define qlm_last_digit(s) (QLM_EPS * (s)->at.cost)
#define qlm_is_drowned(s, j, size) QLM_NONE
#define qlm_rounding_noise(s) (s)->noise
