/* Needs: log */
#if QLM_LANES > 1
/* log1p(x) = log(u) + (what rounding took from u)/u, with u = 1 + x. */
QLM_INLINE qlm_lane qlm_log1p(qlm_lane x) {
    const qlm_lane u = x + QLM_R(1);
    qlm_lane k;
    const qlm_lane f = qlm_log_split(u, &k);
    return qlm_log_limits(u, qlm_log_join(k, f, (x - (u - QLM_R(1))) / u));
}
#else
QLM_FROM_LIBM(log1p, log1p)
#endif
