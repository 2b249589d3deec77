# `make test-long` runs the fault tests with FAULT_ROUNDS times as many seeds.

FAULT_ROUNDS ?= 20

.PHONY: test-long

test-long: $(patsubst %.c,$(BUILD)/%,$(wildcard tests/faults/*_test.c))
	@for test in $^; do \
	    folder=$$(mktemp -d) && \
	    (cd $$folder && FAULT_ROUNDS=$(FAULT_ROUNDS) CK_TIMEOUT_MULTIPLIER=$(FAULT_ROUNDS) \
	        $(RUNNER) $(abspath $(BUILD))/tests/faults/$${test##*/}); \
	    status=$$?; rm -rf $$folder; [ $$status -eq 0 ] || exit 1; \
	done

# These fuzzers run on the simulated disk.
$(addprefix $(BUILD)/fuzzers/,tree table log): $(patsubst %.c,$(BUILD)/%.o, \
    $(wildcard $(patsubst %,tests/faults/%*.c,disk subject workload forgery)))

# Their inputs are a byte of choices and edits of eight bytes each. A few edits at a time go deepest.
$(addprefix run-fuzzer-,tree table log): FUZZ_FLAGS += -len_control=0 -max_len=41
