/* A real with its slope in one argument. A series or a recurrence in these is differentiated term by term. */
typedef struct {
    qlm_real value, slope;
} qlm_dual;

#define QLM_HALF_TURN QLM_R(3.14159265358979324) /* pi */

QLM_BRIEF qlm_dual qlm_dual_of(qlm_real value, qlm_real slope) {
    qlm_dual d;
    d.value = value;
    d.slope = slope;
    return d;
}
QLM_BRIEF qlm_dual qlm_dual_add(qlm_dual a, qlm_dual b) { return qlm_dual_of(a.value + b.value, a.slope + b.slope); }
QLM_BRIEF qlm_dual qlm_dual_sub(qlm_dual a, qlm_dual b) { return qlm_dual_of(a.value - b.value, a.slope - b.slope); }
QLM_BRIEF qlm_dual qlm_dual_shift(qlm_dual a, qlm_real c) { return qlm_dual_of(a.value + c, a.slope); }
QLM_BRIEF qlm_dual qlm_dual_scale(qlm_dual a, qlm_real c) { return qlm_dual_of(a.value * c, a.slope * c); }
QLM_BRIEF qlm_dual qlm_dual_mul(qlm_dual a, qlm_dual b) {
    return qlm_dual_of(a.value * b.value, a.slope * b.value + a.value * b.slope);
}
QLM_BRIEF qlm_dual qlm_dual_div(qlm_dual a, qlm_dual b) {
    const qlm_real ratio = a.value / b.value;
    return qlm_dual_of(ratio, (a.slope - ratio * b.slope) / b.value);
}

/* Lets code that goes lane by lane call a function of the lanes. */
QLM_INLINE qlm_real qlm_first_lane(qlm_lane a) { return QLM_AT(a, 0); }
#define QLM_ON_REAL(function, x) qlm_first_lane(function(qlm_splat(x)))
