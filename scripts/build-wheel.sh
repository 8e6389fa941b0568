#!/usr/bin/env bash
# Builds the Python wheel into dist/, or into the folder that is given.
set -euo pipefail
cd "$(dirname "$0")/.."

tools=$PWD/target/tools/maturin
out=${1:-dist}
flags=(--release --out "$out")
# Zig links against an old glibc whatever this machine has, so the wheel runs wherever Verilator's own does.
if [ "$(uname)" = Linux ]; then flags+=(--zig --compatibility manylinux2014); fi
rm -f "$out"/lcdsim-*.whl
PYTHONPATH=$tools "$tools/bin/maturin" build "${flags[@]}"
