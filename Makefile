# Each target installs what it needs, and says so first.

.PHONY: demo test test-slow test-faults test-synthesis test-expressions lint bench install dist

# The groups of tests that would take `make test` past ten minutes.
SLOW = planted:: stories:: cut_seeded:: known_faults_and_a_sample

demo:
	@scripts/setup.sh rust verilator
	cargo run --locked --release -- demo

test:
	@scripts/setup.sh rust tests
	cargo test --locked --no-fail-fast -- $(SLOW:%=--skip %)

test-slow:
	@scripts/setup.sh rust tests
	cargo test --locked --no-fail-fast --test conform --test expressions --test run -- $(SLOW)

# The planted faults of `make test-slow` again, each in a whole default run of `lcdsim conform`.
test-faults:
	@scripts/setup.sh rust tests
	cargo test --locked --test conform planted:: -- --ignored

# 1,000 seeded drivers against their Yosys netlists, of which `make test` runs the first few.
test-synthesis:
	@scripts/setup.sh rust tests
	cargo test --locked --test synthesis seeded:: -- --ignored

# Every VHDL operator, as GHDL's netlist against the source. `make test` runs a sample.
test-expressions:
	@scripts/setup.sh rust tests
	cargo test --locked --test expressions -- --ignored

lint:
	@scripts/setup.sh rust lint
	scripts/lint.sh

bench:
	@scripts/setup.sh rust bench
	cargo bench --locked --bench speed --bench trace

install:
	@scripts/setup.sh rust simulators
	cargo install --locked --path .

dist:
	@scripts/setup.sh rust dist
	scripts/build-wheel.sh
