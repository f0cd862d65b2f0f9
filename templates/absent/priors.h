/* ---- No parameter has a prior ---- */

#define qlm_has_priors(p) 0
#define qlm_prior_count(p) 0
#define qlm_from_prior(p, j, u, other) (other)
#define qlm_check_priors(p) 0
#define qlm_add_priors(p, lanes, request, m) (void)(request)
