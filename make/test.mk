# Tests. Each tests/AREA/NAME_test.c is a Check program, and each tests/AREA/NAME_test.sh a script.
# Other C files serve the programs of their folder; those in tests/support serve all.

TEST_SOURCES  := $(wildcard tests/*/*_test.c)
TEST_SCRIPTS  := $(wildcard tests/*/*_test.sh)
TEST_HELPERS  := $(filter-out %_test.c tests/classic/% tests/fuzz/% tests/ports/%,$(wildcard tests/*/*.c))
TEST_PROGRAMS := $(TEST_SOURCES:%.c=$(BUILD)/%)
TEST_INCLUDES := $(LIB_INCLUDES) -I. -Itests/support -Ishell -Ishim -I$(BUILD)/include
CHECK_CFLAGS  ?= $$(pkg-config --cflags check 2>/dev/null)
CHECK_LIBS    ?= $$(pkg-config --libs check 2>/dev/null || echo -lcheck) -lm
SHELL_PARTS   := $(filter-out %/shell/main.o,$(SHELL_OBJECTS))

# ONLY=tests/btree narrows a run to the tests whose path starts so, and EXCEPT leaves such tests out.
ONLY   ?= tests/
EXCEPT ?=
selected = $(filter-out $(addsuffix %,$(EXCEPT)),$(filter $(ONLY)%,$1))
SELECTED_TESTS := $(patsubst %.c,$(BUILD)/%,$(call selected,$(TEST_SOURCES))) \
                  $(call selected,$(TEST_SCRIPTS)) \
                  $(if $(call selected,tests/classic/),$(CLASSIC_TESTS))

# These start first, in this order, so that no processor is left to finish one of them alone.
LONGEST_TESTS := install_test.sh failure_test bugs_test.sh crash_test folders_test.sh \
                 client_test.sh memory_test
FIRST_TESTS   := $(foreach name,$(LONGEST_TESTS),$(filter %/$(name),$(SELECTED_TESTS)))

.PHONY: deps test run-tests test-sanitized test-threads test-clone

deps:
	@scripts/deps.sh test

# In `make -j deps all test`, Check must be there first, and two makes must not build one file.
test: | $(filter deps all products,$(MAKECMDGOALS))
	@$(MAKE) --no-print-directory $(PARALLEL) run-tests

run-tests: $(SELECTED_TESTS) $(if $(filter %.sh,$(SELECTED_TESTS)),products $(EXAMPLES))
	@BUILD=$(BUILD) RUNNER='$(RUNNER)' JOBS=$(JOBS) tests/run.sh \
	    $(FIRST_TESTS) $(filter-out $(FIRST_TESTS),$(SELECTED_TESTS))

test-sanitized:
	@$(MAKE) --no-print-directory BUILD=build/sanitized CFLAGS='-O1 -g' SANITIZE=address,undefined test

test-clone:
	@BUILD=$(BUILD) tests/run.sh tests/install/from_clone.sh

# ThreadSanitizer needs a fixed address space on kernels that shuffle many of its bits.
test-threads:
	@TSAN_OPTIONS=halt_on_error=1 $(MAKE) --no-print-directory BUILD=build/threads CFLAGS='-O1 -g' \
	    SANITIZE=thread ONLY=tests/database/money \
	    RUNNER="$$(setarch -R true 2>/dev/null && echo setarch -R)" test

$(BUILD)/tests/%.o: tests/%.c | $(STAGED_HEADERS)
	@mkdir -p $(@D)
	$(COMPILE) $(TEST_INCLUDES) $(CHECK_CFLAGS) -c $< -o $@

$(BUILD)/libshell.a: $(SHELL_PARTS)
	@rm -f $@
	$(call step,AR,$@) $(AR) rcs $@ $^

helpersOf = $(patsubst %.c,$(BUILD)/%.o,$(filter tests/support/% tests/$(dir $1)%,$(TEST_HELPERS)))
shellFor  = $(if $(filter shell/%,$1),$(BUILD)/libshell.a)

.SECONDEXPANSION:
$(TEST_PROGRAMS): $(BUILD)/tests/%: $(BUILD)/tests/%.o $$(call helpersOf,$$*) $$(call shellFor,$$*) $(INTERNAL_LIB)
	$(LINK) $^ $(CHECK_LIBS) -o $@
