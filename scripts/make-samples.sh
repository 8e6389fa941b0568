#!/usr/bin/env bash
# Saves what one simulator on the PATH prints for the designs in tests/samples/designs. Unit tests read these samples,
# so run it for each new release, with the flags that lcdsim gives, and list the new folder in src/samples.rs.
set -euo pipefail
cd "$(dirname "$0")/.."

if [ $# -ne 2 ]; then
  echo "usage: $0 verilator|icarus|ghdl VERSION" >&2
  exit 2
fi
designs=$PWD/tests/samples/designs
out=$PWD/tests/samples/$1-$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$out" "$work/src"
cd "$work"
# These are the names that lcdsim gives to its copy of a lone file.
for design in "$designs"/*; do cp "$design" "src/0000_$(basename "$design")"; done

# messages NAME COMMAND... saves both output streams of a command that may fail.
messages() {
  local name=$1
  shift
  "$@" >"$out/$name.txt" 2>&1 || true
}

verilator_samples() {
  local call=(verilator --timing --timescale 1ns/1ps -fno-dfg -Wno-fatal -Wno-lint -Wno-style --Mdir lcdsim_elaborated)
  if verilator --json-only --version >/dev/null 2>&1; then
    call+=(--json-only --no-json-edit-nums --json-only-output tree.json --json-only-meta-output files.json)
  else
    call+=(--xml-only --xml-output tree.xml)
  fi
  "${call[@]}" --top-module counter src/0000_counter.v >/dev/null
  find . -maxdepth 1 -type f -exec mv {} "$out" ';'
  messages unknown_module "${call[@]}" --top-module top src/0000_unknown_module.v
  messages syntax_error "${call[@]}" --top-module top src/0000_syntax_error.v
  messages unknown_parameter "${call[@]}" --top-module counter -GNO_SUCH=1 src/0000_counter.v
}

icarus_samples() {
  iverilog -g2012 -s counter -o "$out/counter.vvp" src/0000_counter.v
  iverilog -g2012 -s lcdsim_socket -o "$out/wrapper.vvp" src/0000_counter.v src/0000_wrapper.v
  chmod -x "$out"/*.vvp
  for mistake in unknown_module syntax_error late_declaration; do
    messages "$mistake" iverilog -g2012 "src/0000_$mistake.v"
  done
}

ghdl_samples() {
  local jit=()
  if [[ $(ghdl --version) == *"static elaboration"* ]]; then jit=(--elab-jit); fi
  ghdl --synth --std=08 -di -dm -de -dc --out=dump src/0000_counter.vhd -e shell >"$out/counter.dump"
  messages undeclared ghdl -a --std=08 -fno-caret-diagnostics src/0000_undeclared.vhd
  ghdl -a --std=08 src/0000_endings.vhd
  ghdl -e --std=08 "${jit[@]}" endings
  for how in finish failure range loop; do
    messages "ending_$how" ghdl -r --std=08 "${jit[@]}" endings "-ghow=$how"
  done
}

"$1_samples"
# Where the tool is installed, and the scratch folder, differ from machine to machine.
sed -i -E -e "s#$work#SCRATCH#g" -e 's#(^|[ "])/(usr|opt|tmp|home|root|work)/([^ ":]*/)?#\1INSTALLED/#g' "$out"/*
