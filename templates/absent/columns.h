/* ---- Every column is an array of reals, and is read in place ---- */

#define QLM_SPARE_LANES 1
#define qlm_is_converted(p, c) 0
#define qlm_pass_sources(pass, p) (void)0
#define qlm_drop_sources(p) (void)0
#define qlm_cells(p, c, first, count, spare) ((void)(count), (void)(spare), (p)->column[c] + (first))
