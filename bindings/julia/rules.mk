# The Julia package's tests, with its examples. ci-setup.sh links a julia into $(BUILD)/tools.
JULIA ?= $(or $(shell command -v julia),$(wildcard $(BUILD)/tools/julia))
TESTS += test-julia
.PHONY: test-julia

ifeq ($(JULIA),)
test-julia:
	@echo "skipping the Julia tests: there is no julia on the PATH"
else
# The tests spend their time compiling, hence -O0.
test-julia: programs
	PATH="$(if $(filter wheel,$(MPI)),$(abspath $(VENV))/bin:)$$PATH" \
	CANTLE_LIBRARY="$(abspath $(BUILD))/lib/libcantle" \
	"$(JULIA)" --startup-file=no -O0 --project=bindings/julia bindings/julia/test/runtests.jl $(JULIA_TESTS)
endif
