# `make run` needs gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm.
QLM ?= qlm
CPU = -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16
OPTIONS = -std=c99 -Os -Wall -Wextra -fno-math-errno -ffunction-sections -fdata-sections

build/firmware.elf: main.c board.c board.h board.ld build/discharge.stamp
	arm-none-eabi-gcc $(CPU) $(OPTIONS) $(CFLAGS) -Ibuild main.c board.c build/discharge.c \
	    -nostartfiles --specs=nano.specs -T board.ld -Wl,--gc-sections -lm -o $@

build/discharge.stamp: Makefile
	$(QLM) generate "adc ~ a*exp(-t/tau) + c" --parameters a tau c --name discharge --dtype float32 \
	    --features none --column t=grid adc=uint16 --no-examples -o build --stamp $@

.PHONY: run
run: build/firmware.elf
	@qemu-system-arm -M mps2-an386 -display none -chardev stdio,id=out -semihosting-config enable=on,chardev=out -kernel $<
