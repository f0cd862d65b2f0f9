/* Needs: log */
/* log(x/2), without halving x, which may be the smallest real. */
QLM_INLINE qlm_lane qlm_log_half(qlm_lane x) { return qlm_log(x) - QLM_R(0.69314718055994531); }
