# `make run` needs clang, lld, wasi-libc, libclang-rt-dev-wasm32 and node.
QLM ?= qlm

# -msimd128 turns the vectors on. The search takes some 35 KB of the linker's default stack of 64 KB.
build/peak.wasm: exports.c build/peak.stamp
	clang --target=wasm32-wasi -msimd128 -std=c99 -O2 -Wall -Wextra $(CFLAGS) -Ibuild exports.c build/peak.c \
	    -nostartfiles -Wl,--no-entry,--strip-all -o $@

build/peak.stamp: Makefile
	$(QLM) generate "y ~ a*exp(-((x - mu)/s)**2/2) + c" --parameters a mu s c --name peak \
	    --features search vectors --column x=grid --no-examples -o build --stamp $@

.PHONY: run
run: build/peak.wasm
	@node main.mjs
