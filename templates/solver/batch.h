/* ---- How a batch finds its fits ---- */

/* Fills in fit i. All must have the same options, count and workspace, and a sigma or none. */
typedef void (*qlm_describe)(const void *batch, size_t i, qlm_problem *p);
