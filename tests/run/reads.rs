//! The model answers reads at the right times, and sees who else drives the bus.

use super::*;

/// At 25 MHz: writes Display on, reads the status with E high for `PULSE` cycles or until BF drops, and writes 'B' if its first
/// sample had BF set, or else 'r'. `DRIVE` is what it leaves on the bus meanwhile.
const READER: &str = "
module top #(parameter SAMPLE = 4) (input clk_25mhz, output reg lcd_e = 0, output reg lcd_rs = 0, output reg lcd_rw = 0, BUS);
  reg [19:0] n = 0; reg [7:0] out = 8'h0C; reg first = 0; wire [7:0] seen;
  ASSIGN
  localparam T = 400000;
  always @(posedge clk_25mhz) begin
    if (n < T + 200 && !(n == T + 50 && seen[7])) n <= n + 1;
    if (n == T || n == T + 30 || n == T + 80) lcd_e <= 1;
    if (n == T + 10 || n == T + 51 || n == T + 90) lcd_e <= 0;
    if (n == T + 20) lcd_rw <= 1;
    if (n == T + 30 + SAMPLE) first <= seen[7] === 1'b1;
    if (n == T + 60) {lcd_rw, lcd_rs, out} <= {2'b01, first ? \"B\" : \"r\"};
  end
endmodule";

fn reader(bus: &str, assign: &str) -> TestDir {
    test_dir_with(&READER.replace("BUS", bus).replace("ASSIGN", assign))
}

fn inout_reader(released: &str) -> TestDir {
    reader(
        "inout [7:0] lcd_db",
        &format!("assign lcd_db = lcd_rw ? {released} : out; assign seen = lcd_db;"),
    )
}

#[test]
fn the_answer_comes_at_tddr_and_bf_drops_while_e_stays_high() {
    for simulator in VERILOG_SIMULATORS {
        // Four cycles are 160 ns. The character is taken only if the wait for BF ended at the right time.
        for (sample, letter) in [(4, "B"), (3, "r")] {
            let ran = run(
                &inout_reader("8'bz"),
                &format!("--top top --sim {simulator} --param SAMPLE={sample}"),
            )
            .exits(0);
            assert_eq!(ran.screen(), [letter, ""], "{simulator}");
        }
    }
}

#[test]
fn a_design_that_keeps_driving_fights_the_lcd() {
    for flags in ["", "--sim verilator", "--sim icarus"] {
        let ran = run(&inout_reader("8'h00"), &format!("--top top {flags}")).exits(1);
        assert!(
            ran.rules("error").contains(&"bus-contention"),
            "{flags}: {}",
            ran.stdout
        );
    }
}

#[test]
fn a_bus_split_into_in_and_out_is_answered() {
    let test_dir = reader(
        "output [7:0] db_out, input [7:0] db_in",
        "assign db_out = out; assign seen = db_in;",
    );
    for simulator in VERILOG_SIMULATORS {
        let ran = run(
            &test_dir,
            &format!("--top top --pin db=db_out --pin db_in=db_in --sim {simulator}"),
        )
        .exits(0);
        assert_eq!(ran.screen(), ["B", ""]);
    }
}

#[test]
fn a_bus_on_part_of_a_connector_raises_no_false_contention() {
    let assign =
        "assign gpio[7:0] = lcd_rw ? 8'bz : out; assign gpio[8] = first; assign seen = gpio[7:0];";
    assert_eq!(
        run(
            &reader("inout [11:0] gpio", assign),
            "--top top --pin db=gpio[7:0]"
        )
        .exits(0)
        .screen(),
        ["B", ""]
    );
}

#[test]
fn a_floating_rw_is_not_called_1() {
    let test_dir = test_dir_with(
        "module top(PORTS, output lcd_rw); assign lcd_rw = 1'bz; writer w(WIRES, .restart(1'b0)); endmodule",
    );
    let ran = run(&test_dir, "--sim icarus --for 30ms").exits(1);
    says(&ran, "R/W was Z, which the LCD's pull-up makes 1, during");
    says(&ran, "R/W was Z, which the LCD's pull-up makes 1, in all");
}
