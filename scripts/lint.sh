#!/usr/bin/env bash
# Runs the usual linter over every language in the project.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo fmt --check
cargo clippy --locked --all-targets -- -D warnings
cargo clippy --locked --no-default-features -- -D warnings
RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# tests/cases stands for students' work, faults included, and tests/explain/frame.* are templates.
lint_verilog() { verilator --lint-only -Wall --timing --timescale 1ns/1ps -y hdl "$@"; }
for file in hdl/*.v tb/*.v examples/*/*.v benches/speed/*.v tests/{conform/cores,run/designs,trace/designs}/*.v; do
  lint_verilog -y "$(dirname "$file")" "$file"
done

lint_vhdl() { ghdl -a --warn-error --workdir="$work" "$@"; }
for standard in 93 08; do
  lint_vhdl --std="$standard" hdl/{lcdsim_hd44780,lcd_driver,lcd_hello}.vhd tb/demo_tb.vhd examples/*/*.vhd
done
# The harness has plain shared variables, which VHDL-2008 takes only with a warning.
echo 'package lcdsim_sizes is constant net_count : positive := 1; end;' >"$work/sizes.vhd"
lint_vhdl --std=93 "$work/sizes.vhd" tb/ghdl/{fpga,dont_cares,link,numbers,recurrence}.vhd
echo 'package lcdsim_release is constant loses_constants : boolean := true; end;' >"$work/release.vhd"
for standard in 93 08; do
  lint_vhdl --std="$standard" "$work/release.vhd" tb/ghdl/arithmetic.vhd
done
lint_vhdl --std=08 benches/speed/{refresh,clock_tb}.vhd tests/{conform/cores,trace/designs,vhdl}/*.vhd

cppcheck --quiet --error-exitcode=1 --enable=warning,style,performance,portability --language=c++ --std=c++17 tb/verilator benches/speed
target/tools/python-lint/bin/ruff check --no-cache --quiet benches scripts
PYTHONPATH=target/tools/python-lint python3 -m mypy --cache-dir="$work" scripts/*.py
shellcheck .ci/run scripts/*.sh
scripts/lint-page.sh
