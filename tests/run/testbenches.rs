//! The user's own testbench.

use super::*;

fn testbench(ending: &str) -> TestDir {
    test_dir_with(&format!(
        "`timescale 1ns/1ps
         module tb; reg clk_1mhz = 0, restart = 1; wire lcd_e, lcd_rs; wire [7:0] lcd_db; real gap = 1e7;
           always #500 clk_1mhz = !clk_1mhz;
           writer w(WIRES, .restart(restart));
           initial begin #10000000 #(gap) #1.0e7 restart = 0; #100000000 {ending} end
         endmodule"
    ))
}

#[test]
fn long_delays_keep_their_length() {
    let test_dir = testbench("$finish;");
    let newest = test_dir.finish(
        command(&test_dir, "--top tb --sim verilator").env("VERILATOR_ROOT", newest_verilator()),
    );
    for ran in [
        newest,
        run(&test_dir, "--top tb --sim verilator"),
        run(&test_dir, "--top tb --sim icarus"),
    ] {
        let ran = ran.exits(0);
        assert_eq!(
            (ran.screen(), &ran.report["simulated_ns"]),
            (vec!["Hi", ""], &130_000_000.into())
        );
    }
}

#[test]
fn fatal_and_stop_are_never_a_pass() {
    for (ending, simulator) in [
        ("$fatal(1, \"my check\");", "verilator"),
        ("$fatal(1, \"my check\");", "icarus"),
        ("$stop;", "icarus"),
    ] {
        let ran = run(&testbench(ending), &format!("--top tb --sim {simulator}")).exits(2);
        assert_eq!(ran.screen(), ["Hi", ""]);
        says(&ran, "$finish");
        assert!(
            ending == "$stop;"
                || ran.stderr.contains("my check") && ran.stderr.contains("src/top.v:5"),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn with_no_lcd_in_it_the_model_answers_its_reads() {
    let test_dir = test_dir_with(
        "module tb; reg clk = 0, rst = 1; wire lcd_e, lcd_rs, lcd_rw; wire [7:0] lcd_db;
           always #500 clk = !clk;
           lcd_poll dut(clk, rst, lcd_e, lcd_rs, lcd_rw, lcd_db);
           initial begin #2000 rst = 0; #80_000_000 $finish; end
         endmodule",
    );
    test_dir.write(
        "src/lcd_poll.sv",
        bundled("tests/cases/busy_poll/lcd_poll.sv"),
    );
    assert_eq!(run(&test_dir, "--top tb").exits(0).screen(), ["Polled", ""]);
    says(
        &run(&test_dir, "--top tb --sim verilator").exits(2),
        "--sim icarus",
    );
}
