/* The MPS2 AN386 board. The emulator loads the data straight into RAM, and clears the rest. */
ENTRY(reset)
SECTIONS {
    .text 0 : { KEEP(*(.vectors)) *(.text* .rodata*) }
    .data 0x20000000 : { *(.data*) }
    .bss : { *(.bss* COMMON) }
    stack_top = 0x20020000;
}
