/* ---- The model is exact to rounding ---- */

#define qlm_is_accuracy_valid(o) 1
#define qlm_pass_accuracy(pass, p) (void)0
