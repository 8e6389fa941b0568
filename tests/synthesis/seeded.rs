//! lcdsim sees the pins that a Yosys netlist has.
//!
//! To save time, ten drivers share one top, whose pins are the XOR of theirs. If those differ, each
//! driver is run alone.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::common::TestDir;
use crate::{generator, netlist};

const BATCH_SIZE: u64 = 10;
/// 600 cycles of 1 MHz.
const SAMPLES: usize = 1_200;
const PICOSECONDS_PER_SAMPLE: usize = 500_000;

#[test]
fn fifty_drivers_have_the_pins_of_their_netlists() {
    compare(0..5, 4);
}

#[test]
#[ignore = "takes minutes: make test-synthesis"]
fn a_thousand_drivers_have_the_pins_of_their_netlists() {
    compare(0..100, 3);
}

/// Every batch runs under Icarus, and one in `verilator_every` under Verilator too.
fn compare(batches: Range<u64>, verilator_every: u64) {
    let mut failures = Vec::new();
    for batch in batches {
        let simulators: &[&str] = match batch % verilator_every {
            0 => &["icarus", "verilator"],
            _ => &["icarus"],
        };
        let seeds = batch * BATCH_SIZE..(batch + 1) * BATCH_SIZE;
        let presses_reset = batch % 2 == 1;
        for (simulator, difference) in differences(seeds.clone(), presses_reset, simulators) {
            let count_before = failures.len();
            for seed in seeds.clone() {
                for (_, difference) in differences(seed..seed + 1, presses_reset, &[simulator]) {
                    println!("{}", generator::driver(seed));
                    failures.push(format!("driver_{seed} under {simulator}: {difference}"));
                }
            }
            if failures.len() == count_before {
                failures.push(format!("batch {batch} under {simulator}: {difference}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Each simulator under which the pins differ from the netlist's, with the first difference.
fn differences<'a>(
    seeds: Range<u64>,
    presses_reset: bool,
    simulators: &[&'a str],
) -> Vec<(&'a str, String)> {
    let test_dir = TestDir::new();
    test_dir.write("src/top.sv", top(seeds.clone(), presses_reset));
    let wanted = netlist::samples(&test_dir, SAMPLES, presses_reset);
    let patterns: BTreeSet<_> = wanted.iter().collect();
    assert!(
        !wanted.concat().contains(['x', 'z']) && (seeds.count() == 1 || patterns.len() > 100),
        "the netlist's pins are unknown or hardly move: {patterns:?}"
    );

    let reset = if presses_reset { "rst_n:low" } else { "none" };
    let flags = format!(
        "run src --top top --clock clk=1MHz --reset {reset} --for 600us --pin e=lcd_e \
         --pin rs=lcd_rs --pin db=lcd_db --sim"
    );
    let mut differences = Vec::new();
    for &simulator in simulators {
        let ran = test_dir.finish(test_dir.command().args(flags.split(' ')).arg(simulator));
        if ran.status == 2 {
            differences.push((simulator, ran.stderr));
            continue;
        }
        let seen = samples_of(&test_dir.read("lcdsim-out/waves.vcd"));
        if let Some(at) = (0..SAMPLES).find(|&at| seen[at] != wanted[at]) {
            let (seen, wanted) = (&seen[at], &wanted[at]);
            let difference = format!("E, RS and DB are {seen} in half cycle {at}, not {wanted}");
            differences.push((simulator, difference));
        }
    }
    differences
}

fn top(seeds: Range<u64>, presses_reset: bool) -> String {
    let reset = if presses_reset { "rst_n" } else { "1'b1" };
    let mut text = generator::MACROS.to_owned();
    let mut instances = String::new();
    let mut pins = Vec::new();
    for seed in seeds {
        text += &generator::driver(seed);
        let own = format!("pins_{seed}");
        instances += &format!(
            "wire [9:0] {own}; driver_{seed} u{seed}(clk, {reset}, {own}[9], {own}[8], {own}[7:0]);\n"
        );
        pins.push(own);
    }
    format!(
        "{text}module top(input clk, input rst_n, output lcd_e, output lcd_rs, output [7:0] lcd_db);\n\
         {instances}assign {{lcd_e, lcd_rs, lcd_db}} = {};\nendmodule\n",
        pins.join(" ^ ")
    )
}

/// E, RS and DB in the middle of each half cycle, from lcdsim's `waves.vcd`.
fn samples_of(waves: &str) -> Vec<String> {
    let (header, changes) = waves.split_once("$enddefinitions").unwrap();
    let codes = ["e", "rs", "db"].map(|pin| {
        let mut declarations = header
            .lines()
            .map(|line| line.split(' ').collect::<Vec<_>>());
        declarations
            .find(|words| words.get(4) == Some(&pin))
            .unwrap()[3]
    });
    let mut levels = ["x"; 3];
    let mut samples = Vec::new();
    for line in changes.lines() {
        if let Some(time) = line.strip_prefix('#') {
            let passed = (time.parse::<usize>().unwrap() + PICOSECONDS_PER_SAMPLE / 2)
                / PICOSECONDS_PER_SAMPLE;
            samples.resize(passed, levels.concat());
            continue;
        }
        let vector = line.strip_prefix('b').and_then(|rest| rest.split_once(' '));
        if let Some((level, code)) = vector.or(line.split_at_checked(1))
            && let Some(pin) = codes.iter().position(|&own| own == code)
        {
            levels[pin] = level;
        }
    }
    samples.resize(SAMPLES, levels.concat());
    samples
}
