/* cminpack's float build calls the double functions, which cost a Cortex-M4 over 3 KB and half of a fit's time. */
#include <math.h>

#define sqrt sqrtf
#define fabs fabsf
