/* Needs: polynomial */
/* A polynomial that was fitted over a range. Its table begins with the scale and shift that take that to [-1, 1]. */
#define QLM_FITTED(v, table) qlm_polynomial((v) * (table)[0] - (table)[1], (table) + 2, QLM_COUNT(table) - 2)

/* m ? value : otherwise, where the value is worked out only if some lane takes it. */
#define QLM_PIECE(m, value, otherwise) (qlm_any(m) ? qlm_select(m, value, otherwise) : (otherwise))
