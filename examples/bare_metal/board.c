/* Starts the CPU, and prints through the debugger's semihosting. */
#include "board.h"

enum { WRITE_TEXT = 4, STOP = 0x18, STOPPED_WELL = 0x20026, STOPPED_BADLY = 0x20023 };

extern uint32_t stack_top;
int main(void);

static void semihost(int call, uintptr_t argument)
{
    register int r0 __asm__("r0") = call;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void board_write(const char *text) { semihost(WRITE_TEXT, (uintptr_t)text); }

void board_write_number(int32_t number)
{
    char text[12], *digit = text + sizeof text - 1;
    uint32_t size = number < 0 ? 0 - (uint32_t)number : (uint32_t)number;
    *digit = 0;
    do *--digit = (char)('0' + size % 10);
    while (size /= 10);
    if (number < 0) *--digit = '-';
    board_write(digit);
}

void reset(void)
{
    *(volatile uint32_t *)0xe000ed88 |= 0xfu << 20; /* the floating-point unit is off at reset */
    __asm__ volatile("dsb\n isb");
    semihost(STOP, main() ? STOPPED_BADLY : STOPPED_WELL);
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void);
} vectors = {&stack_top, reset};
