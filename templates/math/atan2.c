/* Needs: bits, polynomial, patch, atan_tables */
#if QLM_LANES > 1
/* The angle of (x, |y|) is n*pi/4 + atan(t), with |t| <= tan(pi/8). */
QLM_STATIC qlm_lane qlm_atan2(qlm_lane y, qlm_lane x) {
    const qlm_lane up = qlm_abs(y), across = qlm_abs(x), size = up + across;
    const qlm_real slope = QLM_R(0.41421356237309505);
    const qlm_mask flat = qlm_le(up, across * slope), steep = qlm_lt(across, up * slope);
    const qlm_lane top = qlm_select(flat, up, qlm_select(steep, -across, up - across));
    const qlm_lane bottom = qlm_select(flat, across, qlm_select(steep, up, size));
    const qlm_lane octant = qlm_select(flat, QLM_L(0), qlm_select(steep, QLM_L(2), QLM_L(1)));
    const qlm_lane n = qlm_select(qlm_lt(x, QLM_L(0)), QLM_R(4) - octant, octant);
    const qlm_lane t = qlm_times_sign(top / bottom, x), z = t * t;
    const qlm_lane rest = (t * z) * QLM_POLYNOMIAL(z, qlm_atan_series) + n * qlm_quarter_pi[1];
    const qlm_lane angle = (n * qlm_quarter_pi[0] + t) + rest;
    const qlm_mask usual = qlm_le(qlm_splat(QLM_TINY / QLM_EPS), size) & qlm_finite(size);
    return qlm_patch_2(~usual, qlm_times_sign(angle, y), QLM_LIBM(atan2), y, x);
}
#else
QLM_FROM_LIBM_2(qlm_atan2, atan2)
#endif
