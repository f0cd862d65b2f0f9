/* Runs the self-test named by SELFTEST, and sends its result and the RAM that it left untouched to the UART. */
#include <avr/io.h>
#include <stdlib.h>

enum { PAINT = 0xa5 };
extern unsigned char __heap_start;
int SELFTEST(void);

static void send(const char *text)
{
    for (; *text; UDR0 = *text++) loop_until_bit_is_set(UCSR0A, UDRE0);
}

int main(void)
{
    volatile unsigned char *byte;
    char digits[7];
    int failed;
    for (byte = &__heap_start; (unsigned)byte < SP; byte++) *byte = PAINT;
    failed = SELFTEST();
    for (byte = &__heap_start; *byte == PAINT; byte++) continue;
    UCSR0B = _BV(TXEN0);
    send("failed "), send(itoa(failed, digits, 10));
    send(" spare "), send(itoa(byte - &__heap_start, digits, 10)), send("\n");
    __asm__ volatile("cli\n sleep"); /* which ends the simulation */
    return 0;
}
