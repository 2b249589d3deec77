# The tests on the paths that this machine would not take by itself.

ARM64       := build/arm64
ARM64_CHECK := $(ARM64)/check
ARM64_LIBC  ?= /usr/aarch64-linux-gnu

.PHONY: test-portable test-arm64

test-portable:
	@$(MAKE) --no-print-directory BUILD=build/portable CPPFLAGS=-DMINIDB_PORTABLE test

# Needs Debian or Ubuntu, for the cross-compiler and qemu-user.
test-arm64:
	@scripts/deps.sh arm64
	@[ -d $(ARM64_CHECK)/usr ] || scripts/unpack-foreign.sh arm64 $(ARM64_CHECK) check libsubunit-dev
	@$(MAKE) --no-print-directory BUILD=$(ARM64) CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar \
	    CHECK_CFLAGS=-I$(ARM64_CHECK)/usr/include \
	    CHECK_LIBS='-L$(ARM64_CHECK)/usr/lib/aarch64-linux-gnu -lcheck_pic -l:libsubunit.a -lm' \
	    RUNNER='qemu-aarch64 -L $(ARM64_LIBC)' test
