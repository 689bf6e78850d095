# Needs Go, a C compiler, make and Python. Every other tool is installed under $(BUILD).
BUILD ?= build
PYTHON ?= python3
CMAKE_FLAGS ?=

OUT := $(abspath $(BUILD))
VENV := $(OUT)/venv
LINTERS := ruff mypy
PEERS := numpy scipy threadpoolctl highspy
STATICCHECK := honnef.co/go/tools/cmd/staticcheck@v0.8.2

# The system's CMake serves if it is 3.18 or newer.
SYSTEM_CMAKE := $(shell cmake --version 2>/dev/null | awk -F '[ .]' 'NR == 1 && $$3 * 100 + $$4 >= 318')
CMAKE_BIN := $(if $(SYSTEM_CMAKE),,$(VENV)/bin/)

.PHONY: build run test test-go test-race test-c lint bench clean
.NOTPARALLEL:
MAKEFLAGS += --no-print-directory

build: $(OUT)/Makefile
	@$(CMAKE_BIN)cmake --build "$(OUT)"

run: build
	"$(OUT)/bin/cantle" solve examples/depots.cor

test: test-c test-go test-race

test-c: $(OUT)/Makefile
	@$(CMAKE_BIN)cmake --build "$(OUT)" --target all c_tests
	cd "$(OUT)" && $(CMAKE_BIN)ctest --output-on-failure --no-tests=error

test-go:
	go test ./...

test-race:
	go test -race ./...

lint: $(VENV)/linters.stamp $(VENV)/peers.stamp $(OUT)/tools/staticcheck
	@unformatted=$$(gofmt -l bench capi core distributed) && test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	go vet ./...
	"$(OUT)/tools/staticcheck" ./...
	"$(VENV)/bin/ruff" check
	"$(VENV)/bin/mypy"
	$(MAKE) BUILD="$(OUT)/lint" CMAKE_BIN="$(CMAKE_BIN)" VENV="$(VENV)" CMAKE_FLAGS=-DCANTLE_WERROR=ON "$(OUT)/lint/Makefile"
	$(CMAKE_BIN)cmake --build "$(OUT)/lint" --target all c_tests

# OpenBLAS must choose its own kernel, or the peers would be measured below their best.
bench: build $(VENV)/peers.stamp
	@status=0; for script in bench/*.py; do \
		echo "== $$script"; \
		env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE CANTLE_BUILD="$(OUT)" "$(VENV)/bin/python" "$$script" || status=1; \
	done; exit $$status

clean:
	rm -rf "$(OUT)"

$(OUT)/Makefile: | $(if $(SYSTEM_CMAKE),,$(VENV)/cmake.stamp)
	$(CMAKE_BIN)cmake -S . -B "$(OUT)" -G "Unix Makefiles" -DCMAKE_BUILD_TYPE=Release -DCMAKE_RULE_MESSAGES=OFF \
		-DCMAKE_TARGET_MESSAGES=OFF --log-level=WARNING $(CMAKE_FLAGS)

$(VENV)/bin/pip:
	$(PYTHON) -m venv "$(VENV)"

$(VENV)/cmake.stamp: PACKAGES := cmake
$(VENV)/linters.stamp: PACKAGES := $(LINTERS)
$(VENV)/peers.stamp: PACKAGES := $(PEERS)
$(VENV)/%.stamp: Makefile | $(VENV)/bin/pip
	"$(VENV)/bin/pip" install --quiet --disable-pip-version-check $(PACKAGES)
	@touch "$@"

$(OUT)/tools/staticcheck:
	GOBIN="$(OUT)/tools" go install $(STATICCHECK)
