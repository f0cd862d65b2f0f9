/* a - b*floor(a/b), which has the sign of b. It starts from fmod, which is exact. */
QLM_FROM_LIBM_2(qlm_fmod, fmod)

QLM_INLINE qlm_lane qlm_mod(qlm_lane a, qlm_lane b) {
    const qlm_lane r = qlm_fmod(a, b), zero = QLM_L(0);
    const qlm_mask opposed = (qlm_lt(r, zero) & qlm_lt(zero, b)) | (qlm_lt(zero, r) & qlm_lt(b, zero));
    return qlm_select(opposed, r + b, r);
}
