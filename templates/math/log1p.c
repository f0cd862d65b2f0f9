/* Needs: log */
#if QLM_LANES > 1
/* log1p(x) = log(u) + (what rounding took from u)/u, with u = 1 + x. */
QLM_INLINE qlm_lane qlm_log1p(qlm_lane x) {
    const qlm_lane u = x + QLM_R(1);
    qlm_lane k;
    const qlm_lane f = qlm_log_split(u, &k);
    return qlm_log_limits(u, qlm_log_join(k, f, (x - (u - QLM_R(1))) / u));
}
#elif defined(__AVR__)
/* avr-libc has none. log1p(x) = x log(u)/(u - 1), with u = 1 + x as it was rounded. */
QLM_STATIC qlm_lane qlm_log1p(qlm_lane x) {
    const qlm_lane u = x + 1;
    return u == 1 || u > QLM_HUGE ? x : qlm_log(u) * (x / (u - 1));
}
#else
QLM_FROM_LIBM(qlm_log1p, log1p)
#endif
