#!/bin/sh
# Installs the missing packages on Debian 12, and names them on other systems.
# Usage: cmake/prerequisites.sh [--check] GROUP...
# With --check it only names them, and fails if any is missing.
set -eu

check=
if [ "${1:-}" = --check ]; then check=yes && shift; fi

packages=
for group in "$@"; do
  case $group in
    build) more="g++ make cmake ninja-build libboost-dev libeigen3-dev libcli11-dev
                 nlohmann-json3-dev doctest-dev libmpfr-dev libmpfi-dev python3" ;;
    proofs) more="sollya gappa" ;;
    optional) more="time pkg-config coinor-libclp-dev libnlopt-cxx-dev libopenmpi-dev openmpi-bin" ;;
    bench) more="libceres-dev" ;;
    lint) more="git clang-19 clang-format-19 clang-tidy-19 flake8 mypy python3-numpy" ;;
    package) more="dpkg-dev file" ;;
    python) more="pybind11-dev python3-dev" ;;
    wheel) more="python3-venv python3-numpy python3-scipy python3-pandas" ;;
    ci) more="ccache qemu-user g++-aarch64-linux-gnu llvm-19 libclang-rt-19-dev" ;;
    *) echo "prerequisites: unknown group '$group'" >&2; exit 2 ;;
  esac
  for package in $more; do packages="$packages $package"; done
done

system=$(. /etc/os-release 2>/dev/null && echo "${ID:-} ${VERSION_ID:-}") || system=
if [ "$system" != "debian 12" ]; then
  echo "This is not Debian 12, so nothing is installed for you. kiteopt needs GCC 12 or Clang 19,"
  echo "CMake 3.25, and your system's versions of these Debian packages:$packages"
  exit 0
fi

missing=
for package in $packages; do
  status=$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) || status=
  echo "$status" | grep -qx installed || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
if [ -n "$check" ] || { [ -n "$as_root" ] && ! command -v sudo >/dev/null; }; then
  echo "Packages are missing. As root, run: apt-get install$missing" >&2
  exit 1
fi
echo "Installing with apt-get:$missing"
$as_root apt-get -q update
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get -qy install --no-install-recommends $missing
