#!/bin/bash
# What `make bench` runs. docs/benchmark.md describes it.
# Usage: bench/run.sh BUILD_FOLDER
#   PROBLEMS      names of classic problems, for a quick run of only those
#   PEERS         commands of other solvers, with ";" between them
#   BENCH_FLAGS   more flags for `kiteopt bench`
#   BASELINE      the tool of another release, whose solvers are timed too
#   SETS          the folder of the public test sets
set -euo pipefail

build=$(realpath "${1:?usage: bench/run.sh BUILD_FOLDER}")
cd "$(dirname "$0")/.."
cache=$build/bench/cache

# A library that is older than the tool would not be used again.
[ ! -d "$cache" ] || find "$cache" -type f ! -newer "$build/kiteopt" -delete

read -ra flags <<< "${BENCH_FLAGS:-}"
IFS=';' read -ra peers <<< "${PEERS:-}"
for peer in "${peers[@]}"; do flags+=(--peer "$peer"); done
measure() { "$build/kiteopt" bench problems/classic --jobs "$(nproc)" --cache "$cache" "$@"; }
measure --only "${PROBLEMS:-,}" --save "$build/bench/classic.json" "${flags[@]}" |
  tee "$build/bench/classic.txt"
# The details take a second compilation, so they are for one problem of each kind.
measure --only "${PROBLEMS:-BR,EX2,G7,GP,H6,L12,RB5,S10,Shubert}" --details \
  --save "$build/bench/details.json" | tee "$build/bench/details.txt"
[ -z "${PROBLEMS:-}" ] || exit 0

echo
"$build/examples/many_fits" 50000
if [ -n "${BASELINE:-}" ]; then
  echo -n "Baseline: "
  cmake --build "$(dirname "$BASELINE")" --target many_fits > /dev/null
  "$(dirname "$BASELINE")/examples/many_fits" 50000
fi
cmake --build "$build" --target bench_ceres | grep -v '^\['
echo
python3 bench/compiling.py "$build/kiteopt" --keep "$build/bench/solvers" \
  ${BASELINE:+--baseline "$BASELINE"} ${SETS:+--sets "$SETS"} | tee "$build/bench/compiling.txt"
echo
python3 bench/build_times.py "$build/kiteopt" | tee "$build/bench/build_times.txt"
echo
python3 bench/disassembly.py "$build/problems/S10"
python3 bench/disassembly.py "$build/problems/H6"
