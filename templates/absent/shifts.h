/* ---- The observations are fitted as they are ---- */

#define qlm_shift_rows(p, row, count, rows) (void)0
#define qlm_shift_lanes(p, lanes, row, count, rows) (void)0
