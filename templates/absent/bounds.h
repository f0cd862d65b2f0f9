/* ---- No bounds and no fixed values: only the verdict holds a parameter ---- */

#define qlm_lower_bound(p, j) (-QLM_INF)
#define qlm_upper_bound(p, j) QLM_INF
#define qlm_is_fixed(p, j) 0
#define qlm_is_on_bound(p, j, x) 0
#define qlm_is_allowed(p, j, x) 1
#define qlm_nearest_allowed(p, j, x) ((void)(p), (void)(j), (qlm_real)(x))
#define qlm_start(p, j) (p)->start[j]
#define qlm_load_bounds(p, s) ((void)(p), memset((s)->held, 0, sizeof(s)->held))
#define qlm_load_lane_bounds(p, s, j, lane) (void)0
#define qlm_hold_still(s, j) ((s)->held[j] = QLM_ALL)
#define qlm_is_held(s, j) (QLM_HAS_WALKS ? (s)->held[j] : QLM_NONE)
#define qlm_is_cut(s) QLM_NONE
#define qlm_forget_cut(s, lanes) (void)0
#define qlm_touches(s, j) QLM_NONE
#define qlm_is_inside(s, j, x) QLM_ALL
#define qlm_is_pressed(s, j) QLM_NONE
#define qlm_clip(s, j, from, way) (way)
#define qlm_stop_leavers(s, step, live, movable) 0
#define qlm_keep_inside(s, step, part) (part)
#define qlm_have_reached_bounds(in, x) 0
#define qlm_note_bounds(in) (void)(in)
