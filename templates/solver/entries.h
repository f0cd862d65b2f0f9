/* ---- Where one part of the solver calls another. All else is private to a part, or common to them all ---- */

/* The loop, which has the factorisations too */
QLM_ENTRY int qlm_run(qlm_runner *r, int traced);
QLM_ENTRY qlm_mask qlm_in_doubt(const qlm_solver *s, qlm_errors *e, const qlm_problem *p);
QLM_ENTRY void qlm_invert(const qlm_solver *restrict s, qlm_errors *restrict e);
QLM_ENTRY void qlm_deliver(const qlm_solver *restrict s, const qlm_errors *restrict e, int lane, const qlm_problem *p);

/* The course */
QLM_ENTRY void qlm_fit_checked(const qlm_problem *p);
QLM_ENTRY void qlm_fit_one(qlm_problem *p);

/* The passes */
QLM_ENTRY int qlm_measure(const qlm_problem *p, const qlm_request *request, qlm_measurement *m);
QLM_ENTRY void qlm_accumulate(qlm_system *restrict s, const qlm_lane *restrict rows, size_t count, int plain,
                              const unsigned char *vanished);
QLM_ENTRY void qlm_evaluate_probed(const qlm_problem *p, const qlm_real *values, const qlm_real *offsets,
                                   qlm_real *predictions, qlm_real *observations, qlm_real *residuals,
                                   qlm_real *slopes);
QLM_ENTRY void qlm_fit_batch(const void *batch, qlm_describe describe, size_t first, size_t end);

/* The search */
QLM_ENTRY void qlm_search_one(qlm_problem *p);
