//! Designs that a simulator and an FPGA run differently, and what lcdsim says of them.

use crate::common::{RunOutput, TestDir};

const WRITER: &str = include_str!("../run/designs/writer.v");
const PORTS: &str = "input clk_1mhz, output lcd_e, output lcd_rs, output [7:0] lcd_db";
const SIMULATORS: [&str; 2] = ["icarus", "verilator"];

/// Runs `source` beside `writer`, which shows "Hi" after 35 ms.
fn run(source: &str, flags: &str) -> RunOutput {
    let test_dir = TestDir::new();
    test_dir
        .write("top.sv", source.replace("PORTS", PORTS))
        .write("writer.v", WRITER);
    let arguments = ["run", ".", "--for", "40ms"];
    test_dir.finish(
        test_dir
            .command()
            .args(arguments)
            .args(flags.split_whitespace()),
    )
}

/// A top that shows "H" and then `letter`. `items` start on line 2.
fn showing_letter(items: &str) -> String {
    format!(
        "module top(PORTS); wire [7:0] db;\n{items}\n\
         writer w(.clk(clk_1mhz), .restart(1'b0), .e(lcd_e), .rs(lcd_rs), .db(db));\n\
         assign lcd_db = db == \"i\" ? letter : db;\nendmodule"
    )
}

/// The location and the message of each `source-adapted` warning.
fn warnings(ran: &RunOutput) -> Vec<String> {
    let findings = ran.report["findings"].as_array().unwrap().iter();
    let adapted = findings.filter(|finding| finding["rule"] == "source-adapted");
    adapted.map(ToString::to_string).collect()
}

#[track_caller]
fn assert_warns_once(ran: &RunOutput, line: u32, words: &str) {
    let warnings = warnings(ran);
    assert!(
        matches!(&warnings[..], [only] if only.contains(&format!("top.sv:{line}\"")) && only.contains(words)),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_blocking_register_is_read_before_the_edge_with_icarus_alone() {
    let source = showing_letter(
        "reg [7:0] n = \"A\", letter; always @(posedge clk_1mhz) if (n < \"D\") n = n + 1;
         always @(posedge clk_1mhz) if (n < \"D\") letter <= n;",
    );
    let test_dir = TestDir::new();
    test_dir
        .write("top.sv", source.replace("PORTS", PORTS))
        .write("writer.v", WRITER);
    let mut command = test_dir.command();
    command.env("VERILATOR_ROOT", test_dir.path("absent"));
    let ran = test_dir.finish(command.args(["run", ".", "--for", "40ms"]));
    let ran = ran.exits(0);
    assert_eq!(ran.screen(), ["HC", ""]);
    assert!(ran.stdout.contains("under Icarus"), "{}", ran.stdout);
    assert_warns_once(&ran, 2, "`n` is assigned with `=`");
}

#[test]
fn a_reset_and_a_set_act_on_their_levels_from_time_0_and_skipping_goes_on() {
    // `stopped` never has an edge. The set outlasts the reset, which is the stronger.
    let source = showing_letter(
        "reg [3:0] boot = 0; reg stopped = 0; reg [3:0] high, low; wire [7:0] letter = {high, low};
         always @(posedge clk_1mhz) if (boot < 9) boot <= boot + 1;
         wire run = boot > 2, set = boot < 6;
         always @(posedge stopped or negedge run) if (!run) high <= 4; else high <= 0;
         always @(posedge stopped, negedge run, posedge set)
           if (!run) low <= 1; else if (set) low <= 2; else low <= 3;",
    );
    for simulator in SIMULATORS {
        let ran = run(&source, &format!("--sim {simulator}")).exits(0);
        assert_eq!((ran.screen(), warnings(&ran)), (vec!["HB", ""], vec![]));
        let skipped = ran.report["skipped_ns"].as_u64().unwrap();
        assert!(simulator == "icarus" || skipped > 10_000_000, "{skipped}");
    }
}

#[test]
fn a_reset_on_the_wrong_edge_follows_its_if() {
    let source = showing_letter(
        "reg [3:0] boot = 0; reg stopped = 0; reg [7:0] letter; wire reset = boot < 9;
         always @(posedge clk_1mhz) if (reset) boot <= boot + 1;
         always @(posedge stopped or negedge reset) if (reset) letter <= \"A\"; else letter <= letter + 1;",
    );
    let ran = run(&source, "--sim icarus").exits(0);
    assert_eq!(ran.screen(), ["HA", ""]);
    assert_warns_once(&ran, 4, "active while `reset` is 1");
}

#[test]
fn under_icarus_logic_runs_at_time_0_and_every_register_starts_at_0() {
    let source = showing_letter(
        "typedef enum logic [1:0] {IDLE, DONE} state_t; state_t state; reg [7:0] part, letter;
         reg [3:0] base = 4, high; initial part[1] = 1; reg [3:0] rows [1:2][2:0];
         always @(posedge clk_1mhz) if (state == IDLE) state <= DONE;
         always @(posedge clk_1mhz) rows[1][0] <= rows[2][2];
         always @* high = base + rows[1][0];
         always @* letter = {high, part[3:0]} + (state == DONE);",
    );
    let ran = run(&source, "--sim icarus").exits(0);
    assert_eq!((ran.screen(), warnings(&ran)), (vec!["HC", ""], vec![]));
}

#[test]
fn a_finish_hides_nothing_that_follows() {
    for ending in ["$finish", "$stop"] {
        let items =
            format!("wire [7:0] letter = \"!\"; always @(negedge lcd_e) if (lcd_rs) {ending};");
        let ran = run(&showing_letter(&items), "--sim icarus").exits(0);
        assert_eq!(ran.screen(), ["H!", ""]);
        assert_warns_once(&ran, 2, "does nothing on an FPGA");
    }
}

#[test]
fn a_design_that_lives_by_delays_is_run_and_said_to_be_no_circuit() {
    let source = showing_letter("reg [7:0] letter = 0; initial #1000 letter = \"!\";");
    let ran = run(&source, "--sim icarus").exits(0);
    assert_eq!(ran.screen(), ["H!", ""]);
    assert_warns_once(&ran, 2, "cannot be synthesised");
}

#[test]
fn under_a_testbench_the_design_loses_its_delays_and_the_helpers_keep_theirs() {
    // E is high for one cycle of 200 ns, but for the delay.
    let source = "`timescale 1ns / 1ps
        module driver(input clk, output reg lcd_e = 0, output lcd_rs, output [7:0] lcd_db);
          reg [16:0] n = 0; assign {lcd_rs, lcd_db} = 9'h038;
          always @(posedge clk) begin n <= n + 1; if (n == 80000) lcd_e <= 1; if (n == 80001) lcd_e <= #500 0; end
        endmodule
        module oscillator(input on, output reg clk = 0); always #100 clk = on & !clk; endmodule
        module monitor(input e, input rs); reg busy = 0; always @(negedge e) busy <= #9 1;
          always @(posedge busy) $finish; endmodule
        module tb; wire clk, lcd_e, lcd_rs; wire [7:0] lcd_db;
          oscillator o(1'b1, clk); driver d(.*); monitor m(lcd_e, lcd_rs); endmodule";
    let ran = run(source, "--top tb --sim icarus").exits(1);
    assert_eq!(ran.finding("enable-pulse-width")["measured_ns"], 200);
    assert_eq!(ran.report["simulated_ns"], 16_000_309);
    assert_warns_once(&ran, 4, "`#500`");
}

#[test]
fn the_design_is_the_one_that_synthesis_reads_if_that_compiles() {
    let source = showing_letter(
        "`ifdef SYNTHESIS\nwire [7:0] letter = \"F\";\n`else\nwire [7:0] letter = \"S\";\n`endif",
    );
    let ran = run(&source, "--sim icarus").exits(0);
    assert_eq!(ran.screen(), ["HF", ""]);
    assert_warns_once(&ran, 2, "`SYNTHESIS` is defined");

    let with_core = source.replace("\"F\";", "0; vendor_core core();");
    let ran = run(&with_core, "--sim icarus").exits(0);
    assert_eq!(ran.screen(), ["HS", ""]);
    assert_warns_once(&ran, 2, "did not compile");
}

#[test]
fn a_long_loop_over_an_array_still_compiles_under_verilator() {
    let source = showing_letter(
        "reg [7:0] text [0:127]; reg [7:0] letter; reg [6:0] at = 0; integer i;
         always @(posedge clk_1mhz) if (at == 0) for (i = 0; i < 128; i = i + 1) text[i] = i;
         always @(posedge clk_1mhz) begin letter <= text[at]; if (at < 65) at <= at + 1; end",
    );
    let ran = run(&source, "--sim verilator").exits(0);
    assert_eq!(ran.screen(), ["HA", ""]);
    assert_warns_once(&ran, 3, "`text` is assigned with `=`");
}

#[test]
fn a_value_that_synthesis_may_choose_is_unknown_where_the_lcd_takes_it() {
    // `gap` chooses a function's result, a full case, a word past the end or a slice that sticks out.
    let source = showing_letter(
        "typedef enum logic [7:0] {A = 65, B} letter_t; typedef logic [7:0] char_t;
         function letter_t pick(input [2:0] n); if (n != 1) pick = A; endfunction
         wire [2:0] at = db == \"i\" ? gap : 0;
         reg [7:0] full; always @* case (at) // synthesis full_case
           0, 1, 3, 4: full = 65; endcase
         char_t row [0:1]; initial begin row[0] = 65; row[1] = 65; end
         localparam [14:0] SHORT = 15'h4141; wire [7:0] slice = SHORT[8 * (at == 4) +: 8];
         wire [7:0] letter = pick(at) | full | row[at == 3 ? 2 : 0] | slice;",
    )
    .replace("PORTS", "PORTS, input [2:0] gap");
    let test_dir = TestDir::new();
    test_dir
        .write("top.sv", source.replace("PORTS", PORTS))
        .write("writer.v", WRITER);
    for simulator in SIMULATORS {
        for gap in 0..5 {
            let flags = format!("run . --for 40ms --reset none --sim {simulator} --set gap={gap}");
            let ran = test_dir.finish(test_dir.command().args(flags.split(' ')));
            let ran = ran.exits(i32::from(gap != 0));
            assert_eq!(warnings(&ran), [""; 0]);
            if gap == 0 {
                assert_eq!(ran.screen(), ["HA", ""]);
            } else {
                assert_eq!(ran.rules("error")[0], "unknown-level", "{flags}");
            }
        }
    }
}

#[test]
fn under_icarus_an_assignment_follows_all_that_its_function_reads() {
    let source = showing_letter(
        "reg [3:0] n = 0; always @(posedge clk_1mhz) if (n < 4) n <= n + 1; logic [3:0] high;
         function [3:0] plus(input [3:0] x); plus = x + n; endfunction
         wire [3:0] low = plus(1), spare = 0; assign high = plus(0); wire [7:0] letter = {high, low};",
    );
    let ran = run(&source, "--sim icarus").exits(0);
    assert_eq!(ran.screen(), ["HE", ""]);
    assert_eq!(ran.report["caveats"], serde_json::json!([]));
}

#[test]
fn under_icarus_a_register_that_nothing_assigns_is_unknown_on_a_pin() {
    let source = showing_letter("reg [7:0] letter;");
    let ran = run(&source, "--sim icarus").exits(1);
    assert_eq!(ran.rules("error")[0], "unknown-level");
}

#[test]
fn a_module_that_makes_e_is_no_model_of_the_lcd() {
    let source = "module top(PORTS); wire e, late; assign lcd_e = late;
        writer w(.clk(clk_1mhz), .restart(1'b0), .e(e), .rs(lcd_rs), .db(lcd_db));
        strobe s(.en(e), .rs(lcd_rs), .db(lcd_db), .pulse(late)); endmodule
        module strobe(input en, rs, input [7:0] db, output pulse); assign #9 pulse = en; endmodule";
    assert_warns_once(&run(source, "--sim icarus").exits(0), 4, "`#9`");
}
