//! The Verilog that cannot affect the LCD is left out of the run.

use super::{VERILOG_SIMULATORS, run, says, test_dir_with};

/// Each line of `junk` would cost a second run, the slow simulator, or the proof of rest.
const BESIDE: &str = r#"
module top(PORTS, input sw, output led, output [7:0] lamps, inout [7:0] sram);
  reg [25:0] beat = 0;
  reg hold = 0;
  reg on;
  always @(posedge clk_1mhz) begin
    beat <= beat + 1;
    hold <= !on;
  end
  wire blink = beat[25];
  reg shown;
  always @* begin on = 1; shown = blink ^ sw; end
  assign led = shown;
  junk cpu(clk_1mhz, beat[7:0], lamps, sram);
  writer #("Ok") u(WIRES, .restart(hold), .done());
endmodule

module junk(input clk, input [7:0] a, output reg [7:0] lamps, inout [7:0] sram);
  reg [7:0] out, rom [0:2];
  always @(posedge clk) out <= a[0] ? a : 8'bz;
  assign sram = out;
  always @(posedge clk) lamps <= #1 rom[a] / a + $random;
  wire ring = a[3] & ~ring;
  EXTRA
endmodule
"#;

#[test]
fn a_block_beside_the_lcd_costs_nothing_and_keeps_its_warnings() {
    let test_dir = test_dir_with(&BESIDE.replace("EXTRA", ""));
    for (flags, simulator) in [("--set sw=1@1ms", "Verilator"), ("--sim icarus", "Icarus")] {
        let ran = run(&test_dir, flags).exits(0);
        assert_eq!(ran.screen()[0], "Ok");
        says(&ran, &format!("top under {simulator}"));
        says(&ran, "left out cpu, 4 statements");
        says(&ran, "came to rest");
        says(&ran, "top.v:22");
    }
}

#[test]
fn a_block_that_verilator_refuses_hides_no_second_driver() {
    let source = BESIDE.replace("EXTRA", "wire p, q; tranif1 (p, q, a[0]);");
    let ran = run(&test_dir_with(&source), "").exits(0);
    says(&ran, "top under Verilator");

    let twice = source.replace(
        "  reg shown;",
        "  reg shown; always @(posedge clk_1mhz) hold <= 0;",
    );
    let ran = run(&test_dir_with(&twice), "--for 1ms").exits(1);
    says(&ran, "`hold` has two drivers");
}

#[test]
fn a_failed_check_beside_the_lcd_is_no_pass() {
    let source = BESIDE.replace(
        "EXTRA",
        "always @(posedge clk) if (a == 9) $fatal(1, \"nine\");",
    );
    let ran = run(&test_dir_with(&source), "--sim icarus").exits(2);
    says(&ran, "nine");
}

#[test]
fn a_trace_shows_what_was_left_out() {
    let source = BESIDE
        .replace("wire ring = a[3] & ~ring;", "")
        .replace("EXTRA", "");
    let test_dir = test_dir_with(&source);
    for simulator in VERILOG_SIMULATORS {
        let flags = format!("--sim {simulator} --for 1ms --trace 0us..100us");
        let ran = run(&test_dir, &flags).exits(1);
        assert!(!ran.stdout.contains("in signals.vcd"), "{}", ran.stdout);
        let signals = test_dir.read("lcdsim-out/signals.vcd");
        let declaration = signals
            .lines()
            .find(|line| line.contains(" beat "))
            .unwrap();
        let code = declaration.split_whitespace().nth(3).unwrap();
        assert!(signals.contains(&format!("1010101 {code}\n")), "{signals}");
    }
}
