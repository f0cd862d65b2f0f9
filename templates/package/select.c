/* Picks the widest copy of the solver that both the CPU and the operating system support.
 * __builtin_cpu_supports would need a run-time library that not every compiler links. */

#include <cpuid.h>

qlm_kernel qlm_kernel_baseline(void), qlm_kernel_avx2(void), qlm_kernel_avx512(void);

#define HAS(word, bits) (((word) & (bits)) == (bits))
#define SAVES_YMM 0x06u
#define SAVES_ZMM 0xe6u

qlm_kernel qlm_select_kernel(void)
{
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !HAS(c, bit_OSXSAVE | bit_AVX | bit_FMA)) return qlm_kernel_baseline();
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!HAS(saved, SAVES_YMM) || !__get_cpuid_count(7, 0, &a, &b, &c, &d) || !HAS(b, bit_AVX2))
        return qlm_kernel_baseline();
    if (HAS(saved, SAVES_ZMM) && HAS(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW))
        return qlm_kernel_avx512();
    return qlm_kernel_avx2();
}
