# Needs Go, a C compiler, make and Python. Every other tool is installed under $(BUILD).
BUILD ?= build
PYTHON ?= python3
PREFIX ?= /usr/local
# Where tests and benchmarks get MPI: from the system, or from PyPI's mpich wheel.
MPI ?= $(if $(and $(shell command -v mpicc),$(shell command -v mpiexec)),system,wheel)

VENV := $(BUILD)/venv
LINTERS := ruff==0.17.8 mypy==2.5.0
# HiGHS has HiPO only beside extras of its own version.
PEERS := numpy scipy threadpoolctl highspy==1.16.0 highspy-extras==1.16.0 pymetis cvxopt ortools mkl
STATICCHECK := honnef.co/go/tools/cmd/staticcheck@v0.8.2

# The system's CMake serves if it is 3.18 or newer.
SYSTEM_CMAKE := $(shell cmake --version 2>/dev/null | awk -F '[ .]' 'NR == 1 && $$3 * 100 + $$4 >= 318')
CMAKE_BIN := $(if $(SYSTEM_CMAKE),,$(abspath $(VENV))/bin/)
CMAKE := "$(CMAKE_BIN)cmake"
CONFIGURE := $(CMAKE) -S . -G "Unix Makefiles" --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
	-DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF

# A binding's rules.mk adds its own targets to these lists.
TESTS := test-c test-checked test-go test-race
LINTS := lint-core
.DEFAULT_GOAL := build
include $(wildcard bindings/*/rules.mk) bench/rules.mk

.PHONY: build mpi install run test test-c test-mpi test-checked test-go test-race lint lint-core bench clean
.NOTPARALLEL:
MAKEFLAGS += --no-print-directory

build: $(BUILD)/Makefile
	@$(CMAKE) --build $(BUILD)

# The build with cantle-mpi, also where the system has no MPI.
mpi: $(BUILD)/mpi-$(MPI).stamp
	@$(CMAKE) --build $(BUILD)

install: build
	$(CMAKE) --install $(BUILD) --prefix "$(PREFIX)"

run: build
	$(BUILD)/bin/cantle solve examples/depots.cor

test: $(TESTS)

# The C interface, the command and the examples; or only what runs on several processes.
test-c test-mpi: $(BUILD)/mpi-$(MPI).stamp
	@$(CMAKE) --build $(BUILD) --target all c_tests
	cd $(BUILD) && "$(CMAKE_BIN)ctest" --output-on-failure --no-tests=error $(if $(filter test-mpi,$@),-L mpi)

# The C tests again, with the library and themselves under AddressSanitizer and cgocheck2.
test-checked: $(BUILD)/mpi-$(MPI).stamp
	$(CONFIGURE) -B $(BUILD)/checked -DCANTLE_CHECKED=ON -U 'MPI*' $(MPI_FLAGS_$(MPI))
	@$(CMAKE) --build $(BUILD)/checked --target abi_tests
	cd $(BUILD)/checked && "$(CMAKE_BIN)ctest" --output-on-failure --no-tests=error --parallel 2 -L abi

test-go:
	go test ./...

test-race:
	go test -race -timeout 30m ./...

lint: $(LINTS)

lint-core: $(VENV)/linters.stamp $(VENV)/peers.stamp $(BUILD)/tools/staticcheck $(BUILD)/mpi-$(MPI).stamp
	! gofmt -l bench capi core distributed | grep .
	go vet ./...
	$(BUILD)/tools/staticcheck ./...
	$(VENV)/bin/ruff check
	$(VENV)/bin/mypy
	go build -tags werror -buildvcs=false -o /dev/null ./capi
	$(CONFIGURE) -B $(BUILD)/lint -DCANTLE_WERROR=ON $(MPI_FLAGS_$(MPI))
	$(CMAKE) --build $(BUILD)/lint --target all c_tests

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
$(VENV)/linters.stamp: PACKAGES := $(LINTERS)
$(VENV)/peers.stamp: PACKAGES := $(PEERS)
$(VENV)/%.stamp: Makefile | $(VENV)/bin/pip
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check $(PACKAGES)
	@touch $@

$(BUILD)/tools/staticcheck:
	GOBIN="$(abspath $(@D))" go install $(STATICCHECK)
