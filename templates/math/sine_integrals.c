/* Needs: fitted, wave, sine_integral_tables */
/* From here on, Si = pi/2 - f cos(x) - g sin(x) and Ci = f sin(x) - g cos(x), with xf and x^2 g smooth in 1/x. */
#define QLM_SINE_INTEGRAL_SPLIT QLM_L(4)

/* Si - pi/2 if `turns` is 0, and Ci if it is 1. */
QLM_INLINE qlm_lane qlm_sine_integral_wave(qlm_lane x, int turns) {
    const qlm_lane inverse = QLM_R(1) / x;
    const qlm_lane f = QLM_FITTED(inverse, qlm_sine_integral_f), g = inverse * QLM_FITTED(inverse, qlm_sine_integral_g);
    return (turns ? qlm_wave(x, -g, f) : qlm_wave(x, -f, -g)) * inverse;
}
