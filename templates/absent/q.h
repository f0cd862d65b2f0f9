/* ---- The adaptive method alone, at q = 1 ---- */

#define qlm_is_adaptive(s) 1
#define qlm_is_paper(s) 0
#define qlm_uses_q(s) 0
#define qlm_aims(s) 0
#define qlm_is_aiming(s) 0
#define qlm_is_bent(s) QLM_NONE
#define qlm_is_method_valid(o) 1
#define qlm_drop_q(o) (void)0
#define qlm_drop_method(o) (void)0
#define qlm_load_method(s, o) (void)0
#define qlm_suspend_method(s) (void)0
#define qlm_load_q(s, o, lanes) (void)(o)
#define qlm_first_damping(o) 0
#define qlm_straighten(s, lanes) (void)0
#define qlm_offsets(s) (const qlm_lane *)NULL
#define qlm_aimed_q(s, j) 1
#define qlm_aim(s, m) (void)0
#define qlm_place_probes(s, alone) 0
#define qlm_model_rows qlm_slopes
#define qlm_note_bent(s, accepted) (void)0
#define qlm_narrow_q(s, stepped, in_trouble) QLM_NONE
#define qlm_published_step(s, movable, step) (void)0
#define qlm_adjust_published(s, o, accepted, stepped) (void)0
