/* The little that the program needs of a Cortex-M4 board. Here it is QEMU's MPS2 AN386. */
#include <stdint.h>

void board_write(const char *text);
void board_write_number(int32_t number);
