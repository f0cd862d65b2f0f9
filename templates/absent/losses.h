/* ---- Least squares alone ---- */

#define qlm_is_linear(o) ((void)(o), 1)
#define qlm_outlying(o) QLM_INF
#define qlm_is_poisson(o) 0
#define qlm_is_loss_valid(o) 1
#define qlm_drop_loss(o) (void)0
#define qlm_set_least(s, lanes, last) (void)0
#define qlm_asked_least(request) 0
#define qlm_ask_least(request, least) (void)0
#define qlm_pass_on_least(s, request) (void)0
#define qlm_apply_loss(o, request, row, used, r, weight, sums) ((void)(o), (void)(request))
