# The paths that this machine would not take by itself. All but the first need Debian or Ubuntu on
# x86-64. No warning is let pass, as one that only another system gives is often a fault there.

.PHONY: test-portable test-arm64 test-32 test-musl check-macos test-objects

PORT_MAKE = $(MAKE) --no-print-directory WARNINGS='$(WARNINGS) -Werror'

test-portable:
	@$(MAKE) --no-print-directory BUILD=build/portable CPPFLAGS=-DMINIDB_PORTABLE test

# ---- Other processors ----

build/check-%/usr:
	@scripts/unpack-foreign.sh $* $(@D) check libsubunit-dev

# $(call foreignCheck,ARCHITECTURE,TRIPLE)
foreignCheck = CHECK_CFLAGS=-isystembuild/check-$1/usr/include \
    CHECK_LIBS='-Lbuild/check-$1/usr/lib/$2 -lcheck_pic -l:libsubunit.a -lm'

ARM64_LIBC ?= /usr/aarch64-linux-gnu
I386_LIBC  ?= /usr/i686-linux-gnu

test-arm64: | build/check-arm64/usr
	@scripts/deps.sh arm64
	+@$(PORT_MAKE) BUILD=build/arm64 CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar \
	    $(call foreignCheck,arm64,aarch64-linux-gnu) RUNNER='qemu-aarch64 -L $(ARM64_LIBC)' test

# These run on the processor itself, and only need their own loader. Some kernels run no 32-bit
# program. An emulator then does, and as it is slow, by default only for the files' formats.
I386_LOADER   = $(I386_LIBC)/lib/ld-linux.so.2
I386_NATIVE   = RUNNER='$(I386_LOADER) --library-path $(I386_LIBC)/lib'
I386_EMULATED = RUNNER='qemu-i386 -L $(I386_LIBC) -E LD_LIBRARY_PATH=$(I386_LIBC)/lib' \
    ONLY=$(if $(filter tests/,$(ONLY)),tests/formats,$(ONLY))
I386_MAKE     = $(PORT_MAKE) BUILD=build/32 CC=i686-linux-gnu-gcc AR=i686-linux-gnu-ar \
    $(call foreignCheck,i386,i386-linux-gnu)

test-32: | build/check-i386/usr
	@scripts/deps.sh 32
	+@if $(I386_LOADER) --version >/dev/null 2>&1; then $(I386_MAKE) $(I386_NATIVE) test; else \
	    echo 'This kernel runs no 32-bit programs: emulating them.' && \
	    scripts/deps.sh qemu && $(I386_MAKE) $(I386_EMULATED) test; fi

# ---- Other C libraries ----

# Check's headers without the rest of this machine's.
build/check-headers/check.h:
	@scripts/deps.sh test
	@mkdir -p $(@D)
	@cp /usr/include/check_stdint.h /usr/include/check.h $(@D)

MUSL_GLUE := build/musl/glibc_names.o

$(MUSL_GLUE): tests/ports/glibc_names.c
	@scripts/deps.sh musl
	@mkdir -p $(@D)
	$(call step,CC,$<) musl-gcc $(CFLAGS) -c $< -o $@

test-musl: build/check-headers/check.h $(MUSL_GLUE)
	+@$(PORT_MAKE) BUILD=build/musl CC=musl-gcc CHECK_CFLAGS=-isystembuild/check-headers \
	    CHECK_LIBS="$$(cc -print-file-name=libcheck_pic.a) $$(cc -print-file-name=libsubunit.a) $(MUSL_GLUE)" \
	    RUNNER=env test

# ---- macOS, which is built for but not run ----

ZIG := build/zig/zig

$(ZIG): scripts/unpack-zig.sh
	@scripts/deps.sh macos
	@scripts/unpack-zig.sh $(@D)
	@touch $@

test-objects: $(patsubst %.c,$(BUILD)/%.o,$(TEST_SOURCES) $(TEST_HELPERS))

# $(call forMacos,PROCESSOR)
forMacos = SYSTEM=Darwin BUILD=build/macos-$1 CC='$(ZIG) cc -target $1-macos' AR='$(ZIG) ar' \
    CHECK_CFLAGS=-isystembuild/check-headers

# Unlike clang, zig does not let a function that asks for SSE 4.2 have its CRC instruction.
check-macos: export ZIG_GLOBAL_CACHE_DIR := $(abspath build/zig/cache)
check-macos: export ZIG_LOCAL_CACHE_DIR  := $(abspath build/zig/cache)
check-macos: $(ZIG) build/check-headers/check.h
	+@$(PORT_MAKE) $(PARALLEL) $(call forMacos,aarch64) products
	+@$(PORT_MAKE) $(PARALLEL) $(call forMacos,x86_64) CPPFLAGS=-mcrc32 products
	+@$(PORT_MAKE) $(PARALLEL) $(call forMacos,aarch64) CFLAGS=-O0 test-objects
