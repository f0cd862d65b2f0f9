/* ---- No trace is kept, no rival is named, and nobody watches a search ---- */

#define qlm_is_stopped(p, passes) 0
#define qlm_note_effort(p, effort, most) (void)0
#define qlm_lent_room(p, own, bytes) (own)
#define qlm_adjust_nothing(pass) (void)0
#define qlm_is_whitened(p) ((void)(p), 0)
#define qlm_trace(p, s, traced) (void)(traced)
#define qlm_name_rivals(search, p, minima, sse, count) ((void)(minima), (void)(sse))
