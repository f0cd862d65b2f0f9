/* Needs: patch */
#if QLM_LANES > 1
/* libm takes the pairs whose squares overflow or underflow. */
QLM_INLINE qlm_lane qlm_hypot(qlm_lane a, qlm_lane b) {
    const qlm_lane square = a * a + b * b;
    const qlm_mask usual = qlm_le(qlm_splat(QLM_TINY / QLM_EPS), square) & qlm_finite(square);
    return qlm_patch_2(~usual, qlm_sqrt(square), QLM_LIBM(hypot), a, b);
}
#else
QLM_FROM_LIBM_2(qlm_hypot, hypot)
#endif
