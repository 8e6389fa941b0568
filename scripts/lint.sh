#!/usr/bin/env bash
# Runs the usual linter over every language in the project.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo fmt --check
cargo clippy --locked --all-targets -- -D warnings
cargo clippy --locked --no-default-features -- -D warnings
RUSTDOCFLAGS='-D warnings' cargo doc --locked --no-deps

verilator --lint-only -Wall --timing --top-module demo_tb tb/demo_tb.v hdl/*.v
verilator --lint-only -Wall --timing hdl/lcdsim_hd44780.v
verilator --lint-only -Wall --timing tests/trace/designs/*.v

library=$(mktemp -d)
trap 'rm -rf "$library"' EXIT
for standard in 93 08; do
  ghdl -a --std="$standard" --warn-error --workdir="$library" \
    hdl/lcdsim_hd44780.vhd hdl/lcd_driver.vhd hdl/lcd_hello.vhd tb/demo_tb.vhd
done

shellcheck .ci/run scripts/*.sh
scripts/lint-page.sh
