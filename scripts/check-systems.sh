#!/usr/bin/env bash
# Tests lcdsim with the tools that `make test` does not have: Debian 13's, the wheel's, and the newest Verilator.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh rust tests systems dist
cargo test --locked --no-run

work=$(mktemp -d)
root=$work/debian-13
debian() { scripts/debian-root.sh "$1" "$root" "${@:2}"; }
trap 'wait; debian remove; rmdir "$work"' EXIT
# Making the system is mostly waiting, so the wheel is built meanwhile.
{
  debian create trixie
  debian install ca-certificates g++ python3 python3-venv
} &
making_debian=$!
# Optimising would take minutes, and changes nothing about how the wheel is packed or linked.
wheels=target/unoptimised-wheel
CARGO_TARGET_DIR=$wheels CARGO_PROFILE_RELEASE_OPT_LEVEL=0 scripts/build-wheel.sh "$wheels"
wait "$making_debian"

echo "== Verilator 5.052"
VERILATOR_ROOT=$PWD/target/tools/verilator-5.052/share/verilator \
  cargo test --locked --test run -- cases:: skipping:: failures::a_combinational_loop

echo "== Debian 13: the wheel"
debian run scripts/check-wheel.sh "$wheels"

echo "== Debian 13: the steps of \`make demo\`, for a user with Verilator 4, no sudo and no pip"
debian run useradd --create-home student
debian run sh -c 'mkdir /opt/old && echo "#!/bin/sh
echo Verilator 4.038 2020-07-11" >/opt/old/verilator && chmod +x /opt/old/verilator'
debian run setpriv --reuid=student --regid=student --clear-groups \
  env HOME=/home/student PATH=/opt/old:/usr/bin \
  sh -c 'scripts/setup.sh verilator && target/debug/lcdsim demo --out ~/demo >/dev/null'

echo "== Debian 13: the tests that use a simulator"
debian install verilator iverilog ghdl-mcode ghdl-llvm ghdl-gcc ghdl make zlib1g-dev yosys
# test_inside BACK-END CARGO-ARGUMENT... runs test programs that were built outside.
test_inside() {
  local runner="['$PWD/scripts/debian-root.sh', 'run', '$root', 'env', 'GHDL_BACKEND=$1']"
  shift
  cargo test --locked --no-fail-fast --config "target.'cfg(unix)'.runner = $runner" "$@"
}
# The tests that are skipped take long, and add little that depends on a simulator's release.
test_inside mcode --test conform --test design --test run --test trace --test vhdl -- \
  --skip planted:: --skip cores:: --skip rate:: --skip constraints:: --skip boards:: --skip left_out:: --skip trials:: \
  --skip stories:: --skip resets:: --skip cut_seeded:: --skip tools:: --skip csv:: --skip fuzz:: --skip dialects:: --skip bad_input::
for back_end in llvm gcc; do
  echo "== Debian 13: GHDL with $back_end"
  test_inside "$back_end" --test vhdl -- errors:: testbenches::
done
