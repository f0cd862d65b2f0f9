/* ---- No batches, so every series gets a full verdict ---- */

#define qlm_review(r) (void)0
#define qlm_worth_a_verdict(r, doubtful, e) (doubtful)
