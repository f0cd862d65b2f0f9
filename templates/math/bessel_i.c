/* Needs: grown, fitted, bessel_i_tables */
/* Up to here I0 and I1 are their power series. Beyond it, sqrt(x) exp(-x) I(x) is smooth in 1/x. */
#define QLM_I_SPLIT QLM_L(8)
#define QLM_I_FAR(size, table) (QLM_FITTED(QLM_R(1) / (size), table) / qlm_sqrt(size))
