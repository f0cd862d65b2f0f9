/* ---- The model has no tables ---- */

#define qlm_pass_tables(pass, p) (void)0
#define qlm_pass_held_tables(pass, held) (void)0
#define qlm_hold_tables(held, p) (void)0
#define qlm_has_new_tables(p, held) ((void)(held), 0)
#define qlm_held_by(batch, lane) NULL
