# Shortcuts for CMake. Options go in CMAKE_FLAGS: make test CMAKE_FLAGS=-DKITEOPT_PORTABLE=ON

BUILD ?= build
CTEST ?= ctest
PYTHON ?= python3
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
export CMAKE_BUILD_PARALLEL_LEVEL = $(JOBS)
export CMAKE_GENERATOR ?= Ninja

# The groups of packages that each goal needs. Goals that are made together configure only once.
needs_test = proofs
needs_bench = optional bench
needs_package = package
needs_python = python
NEEDS = $(foreach goal,$(MAKECMDGOALS),$(needs_$(goal)))

.PHONY: demo test bench lint package python configure
.NOTPARALLEL:

demo: configure
	cmake --build "$(BUILD)" --target kiteopt_tool kiteopt_check
	"$(BUILD)/kiteopt" build problems/classic/Kowalik.bch -o "$(BUILD)/kowalik"
	"$(BUILD)/kowalik" --certificate "$(BUILD)/kowalik.cert"
	"$(BUILD)/kiteopt-check" "$(BUILD)/kowalik.cert" > "$(BUILD)/kowalik.txt"
	@tail -n 2 "$(BUILD)/kowalik.txt"

test: configure
	cmake --build "$(BUILD)"
	$(CTEST) --test-dir "$(BUILD)" --parallel $(JOBS) --output-on-failure --no-tests=error

bench: configure
	cmake --build "$(BUILD)" --target bench

package: configure
	cmake --build "$(BUILD)" --target package

python: configure
	KITEOPT_BUILD="$(BUILD)" $(PYTHON) -B python/backend.py "$(or $(WHEELS),$(BUILD))"

lint:
	@sh cmake/prerequisites.sh build optional bench lint python
	bash .ci/lint "$(BUILD)/lint"

configure:
	@sh cmake/prerequisites.sh build $(NEEDS)
	cmake -S . -B "$(BUILD)" --log-level=WARNING $(CMAKE_FLAGS)
