QLM ?= qlm
CFLAGS ?= -O2 -Wall -Wextra

build/thermometer: main.c build/thermistor.c build/thermistor.h
	$(CC) -std=c99 $(CFLAGS) -Ibuild main.c build/thermistor.c -lm -o $@

# C that comes out the same is not rewritten, so it is the stamp that records when qlm last ran.
build/thermistor.c build/thermistor.h: build/thermistor.stamp ;
build/thermistor.stamp: Makefile
	$(QLM) generate models.py:thermistor --features covariance --no-examples -o build \
	    --stamp $@ --depfile build/thermistor.d

# Adds models.py, and each module that it imports, to what the stamp depends on.
-include build/thermistor.d
