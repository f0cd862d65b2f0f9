/* ---- No trace is kept, and no rival is named ---- */

#define qlm_trace(p, s, traced) (void)(traced)
#define qlm_name_rivals(search, p, minima, sse, count) ((void)(minima), (void)(sse))
