/* ---- Every start is cold ---- */

#define qlm_is_warm(p) ((void)(p), 0)
#define qlm_is_interim(p) 0
