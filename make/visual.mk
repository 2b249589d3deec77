# The test programs in tests/visual run the command, so they need it even when chosen by themselves.

$(filter $(BUILD)/tests/visual/%,$(TEST_PROGRAMS)): | $(COMMAND)
