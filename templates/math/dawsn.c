/* Needs: fitted, dawsn_tables */
/* Below this, Dawson's integral F is an odd polynomial. Beyond it, it follows from its slope, 1 - 2xF. */
#define QLM_DAWSN_SPLIT QLM_L(1.5)

/* The slope is 1/x^2 times what is smooth in x, and from 7 on in 1/x^2. */
QLM_STATIC qlm_lane qlm_dawsn_fall(qlm_lane size) {
    const qlm_lane inverse = QLM_R(1) / size, z = inverse * inverse;
    qlm_lane y = QLM_FITTED(z, qlm_dawsn_far);
    y = QLM_PIECE(qlm_lt(size, QLM_L(7)), QLM_FITTED(size, qlm_dawsn_outer), y);
    return z * QLM_PIECE(qlm_lt(size, QLM_L(4)), QLM_FITTED(size, qlm_dawsn_inner), y);
}

QLM_STATIC qlm_lane qlm_dawsn(qlm_lane x) {
    const qlm_mask far = qlm_lt(QLM_DAWSN_SPLIT, qlm_abs(x));
    const qlm_lane y = x * QLM_FITTED(x * x, qlm_dawsn_near);
    return QLM_PIECE(far, (QLM_R(0.5) - QLM_R(0.5) * qlm_dawsn_fall(qlm_abs(x))) / x, y);
}
