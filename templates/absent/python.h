/* ---- Every start is cold, every pass is over the caller's data, and no trace is kept ---- */

#define qlm_is_warm(p) 0
#define qlm_is_interim(p) 0
#define qlm_has_own_pass(p) 0
#define qlm_make_own_pass(p, request, m) 0
#define qlm_trace(p, s, traced) (void)(traced)
#define qlm_name_rivals(search, p, minima, sse, count) ((void)(minima), (void)(sse))
