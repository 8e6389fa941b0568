//! The pins of a design's Yosys netlist, which no part of lcdsim has seen.

use std::process::Command;

use crate::common::TestDir;

/// Registers with no initial value start at 0. No pass that would use their freedom to differ is run.
const SCRIPT: &str = "read_verilog -sv src/top.sv; hierarchy -top top; proc; flatten; \
    memory_collect; memory_map; opt_clean; setundef -zero -init; techmap -map flip_flops.v; \
    opt_clean; write_verilog -noattr netlist.v";

/// E, RS and DB of `src/top.sv` at 1 MHz, for each half cycle from the LCD's time 0 on.
pub fn samples(test_dir: &TestDir, count: usize, presses_reset: bool) -> Vec<String> {
    test_dir
        .write("flip_flops.v", include_str!("flip_flops.v"))
        .write("bench.v", include_str!("bench.v"));
    let call = |program: &str, arguments: &[&str]| {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(test_dir.path(""));
        test_dir.finish(&mut command).exits(0).stdout
    };
    call("yosys", &["-q", "-p", SCRIPT]);
    let samples = format!("-DSAMPLES={count}");
    let reset = format!("-DPRESS_RESET={}", u8::from(presses_reset));
    call(
        "iverilog",
        &["-o", "bench", &samples, &reset, "bench.v", "netlist.v"],
    );
    let printed = call("vvp", &["-n", "bench"]);
    printed.lines().take(count).map(String::from).collect()
}
