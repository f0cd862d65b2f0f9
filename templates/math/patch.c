/* Hand the rare arguments that a vector formula does not cover to libm, in their own lanes only. */
#if QLM_LANES > 1
QLM_STATIC qlm_lane qlm_patch_lanes(unsigned rare, qlm_lane y, qlm_real (*f)(qlm_real), qlm_lane x) {
    for (int i = 0; i < QLM_LANES; i++)
        if (rare >> i & 1u) y[i] = f(x[i]);
    return y;
}

QLM_STATIC qlm_lane qlm_patch_lanes_2(unsigned rare, qlm_lane y, qlm_real (*f)(qlm_real, qlm_real),
                                      qlm_lane a, qlm_lane b) {
    for (int i = 0; i < QLM_LANES; i++)
        if (rare >> i & 1u) y[i] = f(a[i], b[i]);
    return y;
}

/* rare ? f(x) : y */
QLM_INLINE qlm_lane qlm_patch(qlm_mask rare, qlm_lane y, qlm_real (*f)(qlm_real), qlm_lane x) {
    return __builtin_expect(qlm_any(rare), 0) ? qlm_patch_lanes(qlm_bits(rare), y, f, x) : y;
}

/* rare ? f(a, b) : y */
QLM_INLINE qlm_lane qlm_patch_2(qlm_mask rare, qlm_lane y, qlm_real (*f)(qlm_real, qlm_real), qlm_lane a,
                                qlm_lane b) {
    return __builtin_expect(qlm_any(rare), 0) ? qlm_patch_lanes_2(qlm_bits(rare), y, f, a, b) : y;
}
#endif
