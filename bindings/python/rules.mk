# The Python package's tests, with its examples, its wheel and the README's code. lint-core checks its source.
TESTS += test-python
.PHONY: test-python

test-python: mpi $(VENV)/python-tests.stamp
	CANTLE_BUILD="$(abspath $(BUILD))" $(VENV)/bin/python -m pytest -q $(PYTEST_FLAGS)

$(VENV)/python-tests.stamp: bindings/python/rules.mk
$(VENV)/python-tests.stamp: PACKAGES := numpy scipy matplotlib cvxpy pyomo linopy pypsa highspy mpi4py pytest build
