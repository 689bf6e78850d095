# The Python package's tests, with its examples, its wheel and the README's code. lint-python checks its source.
TESTS += test-python
TEST_TOOLS += $(VENV)/python-tests.stamp
AUDITWHEEL := $(if $(filter Linux,$(shell uname)),auditwheel patchelf)
.PHONY: test-python wheel

test-python: programs $(VENV)/python-tests.stamp
	CANTLE_BUILD="$(abspath $(BUILD))" $(VENV)/bin/python -m pytest -q $(PYTEST_FLAGS)

$(VENV)/python-tests.stamp: bindings/python/rules.mk
$(VENV)/python-tests.stamp: PACKAGES := numpy scipy matplotlib cvxpy pyomo linopy pypsa highspy mpi4py pytest build $(AUDITWHEEL)

# pip tags a wheel for this machine alone. auditwheel finds the oldest glibc that it runs on, and
# gives it the manylinux tag that package indexes ask for.
wheel: $(VENV)/wheel-tools.stamp
	rm -rf $(BUILD)/wheel $(BUILD)/dist
	$(VENV)/bin/python -m pip wheel --quiet --no-deps --wheel-dir $(BUILD)/$(if $(AUDITWHEEL),wheel,dist) .
	$(if $(AUDITWHEEL),PATH="$(abspath $(VENV))/bin:$$PATH" auditwheel repair --wheel-dir $(BUILD)/dist $(BUILD)/wheel/*.whl)

$(VENV)/wheel-tools.stamp: PACKAGES := pip $(AUDITWHEEL)
