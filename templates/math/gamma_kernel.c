/* Needs: dual, digamma, loggamma, log1p */
/* From here on, the terms that digamma keeps of Stirling's series give every digit. */
#define QLM_STIRLING_FROM 10

/* log(m^a exp(-m)/gamma(a)), with its slope in a. `gap` is m - a, which the caller may know better than m. */
QLM_STATIC qlm_dual qlm_gamma_kernel(qlm_real a, qlm_real m, qlm_real gap) {
    if (a < QLM_STIRLING_FROM) {
        const qlm_real log_m = QLM_LIBM(log)(m);
        return qlm_dual_of(a * log_m - m - QLM_ON_REAL(qlm_loggamma, a), log_m - QLM_ON_REAL(qlm_digamma, a));
    }
    /* With Stirling's formula it is a log(m/a) - gap and small terms, and those two cancel where m is near a. */
    const qlm_real s = gap / 2 / (a + gap / 2), z = 1 / a / a;
    qlm_real log_ratio, lead, remainder = 0, remainder_slope = 0;
    if (QLM_LIBM(fabs)(s) < QLM_R(1.0 / 3)) {
        /* log(m/a) = 2 atanh(s), whose terms fall by 9 or more. */
        qlm_real tail = 0;
        for (int k = QLM_BY_TYPE(8, 17); k > 0; k--) tail = (tail + 1 / (qlm_real)(2 * k + 1)) * s * s;
        log_ratio = 2 * s * (1 + tail);
        lead = s * (a * (2 * tail) - gap);
    } else {
        log_ratio = QLM_LIBM(log)(m / a);
        lead = a * log_ratio - gap;
    }
    for (int k = QLM_COUNT(qlm_digamma_series) - 1; k >= 0; k--) {
        remainder = remainder * z + qlm_digamma_series[k] / (qlm_real)(2 * k + 1);
        remainder_slope = (remainder_slope + qlm_digamma_series[k]) * z;
    }
    lead += QLM_LIBM(log)(a / (2 * QLM_HALF_TURN)) / 2 - remainder / a;
    return qlm_dual_of(lead, log_ratio + QLM_R(0.5) / a + remainder_slope);
}
