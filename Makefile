# Needs Go, a C compiler, make and Python. Every other tool is installed under $(BUILD).
BUILD ?= build
PYTHON ?= python3
PREFIX ?= /usr/local
# Where tests and benchmarks get MPI: from the system, or from PyPI's mpich wheel.
MPI ?= $(if $(and $(shell command -v mpicc),$(shell command -v mpiexec)),system,wheel)
# The race detector makes a test ten times slower, so under it a sweep takes a part of its problems.
RACE_FLAGS ?= -short
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

VENV := $(BUILD)/venv
LINTERS := ruff==0.17.8 mypy==2.5.0
# The benchmarks' peers: those with types for mypy, and all. HiGHS has HiPO only beside extras of its own version.
PEER_TYPES := numpy highspy==1.16.0 pymetis
PEERS := $(PEER_TYPES) highspy-extras==1.16.0 scipy threadpoolctl cvxopt ortools mkl piqp pyscipopt
STATICCHECK := honnef.co/go/tools/cmd/staticcheck@v0.8.2

# The system's CMake serves if it is 3.18 or newer.
SYSTEM_CMAKE := $(shell cmake --version 2>/dev/null | awk -F '[ .]' 'NR == 1 && $$3 * 100 + $$4 >= 318')
CMAKE_BIN := $(if $(SYSTEM_CMAKE),,$(abspath $(VENV))/bin/)
CMAKE := "$(CMAKE_BIN)cmake"
CONFIGURE := $(CMAKE) -S . -G "Unix Makefiles" --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
	-DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF
COMPILE := MAKEFLAGS=--no-print-directory $(CMAKE) --build
CTEST := "$(CMAKE_BIN)ctest" --output-on-failure --no-tests=error --parallel $(JOBS)

# With these flags Go compiles a package as it does for the shared library, so one compilation serves the
# library, the tests and the linters. Go's tools run faster if they collect garbage less often.
GO_SETTINGS = GOGC=400 GOFLAGS="$$(go env GOFLAGS) -trimpath -gcflags=all=-dwarf=false $(1)"
AS_LIBRARY := $(call GO_SETTINGS,-buildmode=pie)
GO_TEST := $(PYTHON) capi/tests/go_test.py

# Makes the targets that follow side by side, each to its end, and prints each one's output in one piece.
SIDE_BY_SIDE = --keep-going --jobs=$(JOBS) $(if $(filter output-sync,$(.FEATURES)),--output-sync=target) PARALLEL=yes
ifndef PARALLEL
.NOTPARALLEL:
endif

# A binding's rules.mk adds to these lists. Long suites come first, so that short ones fill the end.
TESTS := test-race test-c test-checked test-go
TEST_TOOLS := $(if $(filter wheel,$(MPI)),$(VENV)/mpich.stamp) $(if $(SYSTEM_CMAKE),,$(VENV)/cmake.stamp)
LINT_TOOLS := $(TEST_TOOLS) $(VENV)/linters.stamp
.DEFAULT_GOAL := build
include $(wildcard bindings/*/rules.mk) bench/rules.mk

.PHONY: build mpi programs tools install run bench clean
.PHONY: test test-quick test-c test-mpi test-checked test-go test-race lint lint-go lint-c lint-python
MAKEFLAGS += --no-print-directory

build: $(BUILD)/Makefile
	@$(COMPILE) $(BUILD)

# The build with cantle-mpi, also where the system has no MPI.
mpi: $(BUILD)/mpi-$(MPI).stamp
	@$(COMPILE) $(BUILD)

# The same with the test programs. Suites that run side by side share this one build.
programs: $(BUILD)/mpi-$(MPI).stamp
	@$(COMPILE) $(BUILD) --parallel $(JOBS) --target all c_tests

# All that pip installs for the tests and the linters. It comes first, since two pips must not run at once.
tools: $(TEST_TOOLS) $(LINT_TOOLS)

install: build
	$(CMAKE) --install $(BUILD) --prefix "$(PREFIX)"

run: build
	$(BUILD)/bin/cantle solve examples/depots.cor

test: $(TEST_TOOLS)
	@$(MAKE) $(SIDE_BY_SIDE) $(TESTS)
	@test -d ../shared || echo "SKIPPED: the tests on public problems, named above, since there is no ../shared"

# Go with short sweeps, the C interface and the command. It needs neither MPI nor a Python package.
test-quick: $(BUILD)/Makefile
	$(AS_LIBRARY) $(GO_TEST) -short
	@$(COMPILE) $(BUILD) --parallel $(JOBS) --target all abi_tests
	cd $(BUILD) && $(CTEST) -LE 'mpi|slow' -E '^cpp'

# The C interface, the command, C++ and the examples; or only what runs on several processes.
test-c test-mpi: programs
	cd $(BUILD) && $(CTEST) $(if $(filter test-mpi,$@),-L mpi)

# The C tests again, with the library and themselves under AddressSanitizer and cgocheck2.
test-checked: $(BUILD)/mpi-$(MPI).stamp
	$(CONFIGURE) -B $(BUILD)/checked -DCANTLE_CHECKED=ON -U 'MPI*' $(MPI_FLAGS_$(MPI))
	@$(COMPILE) $(BUILD)/checked --parallel $(JOBS) --target abi_tests
	cd $(BUILD)/checked && $(CTEST) -L abi

test-go:
	$(AS_LIBRARY) $(GO_TEST)

# By default the detector waits a second at the end of each package.
test-race:
	$(call GO_SETTINGS,-race) GORACE=atexit_sleep_ms=0 $(GO_TEST) $(RACE_FLAGS) -timeout 30m

lint: $(LINT_TOOLS)
	@$(MAKE) $(SIDE_BY_SIDE) lint-go lint-c lint-python

lint-go: $(BUILD)/tools/staticcheck
	! gofmt -l bench capi core distributed | grep .
	$(AS_LIBRARY) go vet ./...
	$(AS_LIBRARY) $(BUILD)/tools/staticcheck ./...
	$(AS_LIBRARY) go build -tags werror -buildvcs=false -o /dev/null ./capi

# The programs that pass are those that the tests then run: in this build folder, warnings stay errors.
lint-c: $(BUILD)/mpi-$(MPI).stamp
	$(CONFIGURE) -B $(BUILD) -DCANTLE_WERROR=ON
	@$(COMPILE) $(BUILD) --parallel $(JOBS) --target all c_tests

lint-python: $(VENV)/linters.stamp
	$(VENV)/bin/ruff check
	$(VENV)/bin/mypy

# OpenBLAS must choose its own kernel, or the peers would be measured below their best.
bench: mpi $(VENV)/peers.stamp
	@status=0; for script in bench/*.py; do \
		echo "== $$script"; \
		env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE CANTLE_BUILD="$(abspath $(BUILD))" $(VENV)/bin/python $$script || status=1; \
	done; exit $$status

clean:
	rm -rf $(BUILD)

$(BUILD)/Makefile: | $(if $(SYSTEM_CMAKE),,$(VENV)/cmake.stamp)
	$(CONFIGURE) -B $(BUILD)

# CMake remembers the MPI that it found, or that there was none.
MPI_FLAGS_wheel := -DMPI_C_COMPILER="$(abspath $(VENV))/bin/mpicc" -DMPIEXEC_EXECUTABLE="$(abspath $(VENV))/bin/mpiexec"
$(BUILD)/mpi-wheel.stamp: $(VENV)/mpich.stamp
$(BUILD)/mpi-wheel.stamp $(BUILD)/mpi-system.stamp: | $(BUILD)/Makefile
	$(CONFIGURE) -B $(BUILD) -U 'MPI*' $(MPI_FLAGS_$(MPI))
	@test -f $(BUILD)/bindings/cli/CMakeFiles/cantle-mpi.dir/build.make || { echo "CMake found no working MPI: try MPI=wheel"; exit 1; }
	@rm -f $(BUILD)/mpi-*.stamp && touch $@

# A Python without ensurepip, like Debian's, can still lend the environment its own pip.
$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV) || { $(PYTHON) -m venv --without-pip $(VENV) && \
		$(PYTHON) -m pip --python $(VENV)/bin/python install pip; }

$(VENV)/cmake.stamp: PACKAGES := cmake
$(VENV)/mpich.stamp: PACKAGES := mpich
$(VENV)/linters.stamp: PACKAGES := $(LINTERS) $(PEER_TYPES)
$(VENV)/peers.stamp: PACKAGES := $(PEERS)
$(VENV)/%.stamp: Makefile | $(VENV)/bin/pip
	$(VENV)/bin/python -m pip install --quiet --no-compile --disable-pip-version-check $(PACKAGES)
	@touch $@

$(BUILD)/tools/staticcheck:
	$(AS_LIBRARY) GOBIN="$(abspath $(@D))" go install -ldflags=-w $(STATICCHECK)
