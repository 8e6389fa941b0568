//! Verilator has two states, and must still hide no X from the verdict.

use super::*;

/// `writer`, with its second character taken from the source that `fault` chooses. With `fault` at 0
/// every X is one that the LCD never sees, or one that it ignores.
const SOURCES_OF_X: &str = r#"
module top(PORTS, input [4:0] fault);
  reg [7:0] four [0:3], three [0:2], character;
  localparam TEXT = "iiii";
  initial {four[0], four[1], four[2], four[3], three[0], three[1], three[2]} = "iiiiiii";
  wire [7:0] db;
  wire [5:0] four_past = fault == 1 ? 4 : 3, three_past = fault == 2 || fault == 7 ? 3 : 2;
  wire [1:0] mode = fault == 8 ? 2'bxx : 0;
  reg [7:0] gaps [0:3], from_file [0:3], ram [0:3];
  initial gaps[1] = "i";
  initial $readmemh("words.hex", from_file);
  always @(posedge clk_1mhz) if (fault == 31) ram[fault[1:0]] <= 1;
  wire [7:0] letter = fault == 12 ? 8'hxx : 0;
  function [7:0] in_parts(input high); begin in_parts[6:0] = "i"; if (high) in_parts[7] = 0; end endfunction
  always @* case (fault)
    0, 1: character = four[four_past];
    2: character = three[three_past];
    3: character = TEXT[8 * (3 - (fault + 1)) +: 8];
    4: character = 8'b0110_100x;
    7: character = three[three_past] >= "A" && three[three_past] <= "Z" ? "?" : "i";
    8: character = mode == 2 ? "?" : "i";
    9: character = gaps[fault[1:0] + 2'd1] == 0 ? "i" : "?";
    10, 11: character = from_file[fault[1:0]];
    12: character = letter == "B" ? "?" : "i";
    13: character = in_parts(0);
    14: if (four[fault] == 8'h07) character = "?"; else character = "i";
    15: character = gaps[1] & from_file[fault[1:0] + 2'd1] & in_parts(1) | ram[2];
    default: character = "i";
  endcase
  wire [7:0] function_set = fault == 5 ? 8'b0011_x000 : 8'b0011_10xx;
  wire e;
  assign lcd_e = fault == 6 && db == "i" ? e & 1'bx : e;
  assign lcd_db = db == "i" ? character : db == 8'h38 ? function_set : db;
  writer w(.clk(clk_1mhz), .restart(1'b0), .e(e), .rs(lcd_rs), .db(db));
  EXTRA
endmodule"#;

fn run_fault(test_dir: &TestDir, fault: u8, root: Option<&PathBuf>) -> RunOutput {
    let flags = format!("--sim verilator --reset none --set fault={fault}");
    let mut command = command(test_dir, &flags);
    test_dir.finish(command.envs(root.map(|root| ("VERILATOR_ROOT", root))))
}

#[test]
fn an_x_is_an_error_only_where_the_lcd_takes_it() {
    // `var` makes the file Verilog-2005.
    for (extra, root) in [("reg var;", None), ("", Some(newest_verilator()))] {
        let test_dir = test_dir_with(&SOURCES_OF_X.replace("EXTRA", extra));
        test_dir.write("src/words.hex", "69 69 6x");
        for harmless in [0, 15] {
            let right = run_fault(&test_dir, harmless, root.as_ref()).exits(0);
            assert_eq!(right.screen(), ["Hi", ""]);
            assert_eq!(right.report["caveats"], serde_json::json!([]));
        }
        // The writer's transfers are four Function Sets, Display On, Clear, 'H' and 'i'.
        for (fault, transfer, words) in [
            (1, 8, "0x69 as well as 0xFF"),
            (2, 8, "as well as 0xFF"),
            (3, 8, "0x69 as well as 0xFF"),
            (4, 8, "0x68 as well as 0x69"),
            (5, 4, "0x30 as well as 0x38"),
            (6, 8, "whether E pulses"),
            (7, 8, "0x69 as well as 0x3F"),
            (8, 8, "0x69 as well as 0x3F"),
            (9, 8, "0x69 as well as 0x3F"),
            (10, 8, "0x60 as well as 0x6F"),
            (11, 8, "0x00 as well as 0xFF"),
            (12, 8, "0x69 as well as 0x3F"),
            (13, 8, "0x69 as well as 0xE9"),
            (14, 8, "0x69 as well as 0x3F"),
        ] {
            let ran = run_fault(&test_dir, fault, root.as_ref()).exits(1);
            assert_eq!(ran.rules("error"), ["unknown-level"], "{fault}");
            assert_eq!(
                ran.finding("unknown-level")["transfer"],
                transfer,
                "{fault}"
            );
            says(&ran, words);
        }
    }
}

#[test]
fn under_icarus_a_rom_starts_unknown_and_a_ram_at_0() {
    let test_dir = test_dir_with(
        "module top(PORTS, input gap); reg [7:0] rom [0:1], ram [0:1]; wire [7:0] db;
           initial rom[0] = 0; initial ram[0] = 0; always @(posedge clk_1mhz) ram[0] <= 1;
           assign lcd_db = db | rom[gap] | ram[1];
           writer w(.clk(clk_1mhz), .restart(1'b0), .e(lcd_e), .rs(lcd_rs), .db(db));
         endmodule",
    );
    assert_eq!(run(&test_dir, "--sim icarus").exits(0).screen(), ["Hi", ""]);
    let ran = run(&test_dir, "--sim icarus --for 30ms --set gap=1").exits(1);
    assert_eq!(ran.rules("error")[0], "unknown-level");
}

#[test]
fn a_pin_or_a_wire_that_nothing_drives_is_named() {
    let misspelt =
        "module top(PORTS, output lcd_rw); assign lcd_wr = 0; writer w(WIRES); endmodule";
    let unconnected = "module top(PORTS); reg [7:0] held; wire [7:0] db;
          always @(negedge clk_1mhz) held[7:1] <= db[7:1];
          writer w(.clk(clk_1mhz), .e(lcd_e), .rs(lcd_rs), .db(db));
          pass p(.high(held), .q(lcd_db));
        endmodule
        module pass(input [7:0] high, input low, output [7:0] q); assign q = {high[7:1], low}; endmodule";
    for (source, words) in [
        (misspelt, ["R/W was unknown", "nothing drives `lcd_rw`"]),
        (unconnected, ["DB was unknown", "nothing drives `p.low`"]),
    ] {
        let ran = run(&test_dir_with(source), "--for 50ms").exits(1);
        assert_eq!(ran.rules("error")[0], "unknown-level");
        says(&ran, "under Verilator");
        for part in words {
            says(&ran, part);
        }
    }
}

#[test]
fn a_register_that_two_blocks_assign_fails_under_both_simulators() {
    let test_dir = test_dir_with(
        "module top(PORTS); reg again = 0; writer w(WIRES, .restart(again));
           always @(posedge clk_1mhz) again <= 0;
           always @(negedge clk_1mhz) again <= 0;
         endmodule",
    );
    for simulator in VERILOG_SIMULATORS {
        let ran = run(&test_dir, &format!("--sim {simulator}")).exits(1);
        assert_eq!(ran.finding("unknown-level")["place"], "src/top.v:3");
        says(&ran, "`again` has two drivers, here and at src/top.v:2");
    }
}

/// Polls before each write from the fifth on, with E high in phases 34 and 35 of 64. It takes the busy
/// flag too late from the step `late` on, unless that is 0.
const POLLER: &str = "
module top(input clk_10khz, input [3:0] late, output reg lcd_e = 0, output lcd_rs, lcd_rw, inout [7:0] lcd_db);
  reg [9:0] boot = 0; reg [5:0] phase = 0; reg [3:0] step = 0; reg busy = 0;
  wire [8:0] word = step < 4 ? 9'h038 : step == 4 ? 9'h00C : step == 5 ? 9'h001 : 9'h141;
  assign lcd_rw = step > 3 && phase[5], lcd_rs = word[8] && !lcd_rw;
  assign lcd_db = lcd_rw ? 8'bz : word[7:0];
  always @(posedge clk_10khz)
    if (boot < 600) boot <= boot + 1;
    else if (step < 9) begin
      phase <= phase + 1;
      lcd_e <= phase == 2 || (lcd_rw && (phase == 33 || phase == 34));
      if (lcd_rw && phase == (late && step >= late ? 40 : 35)) busy <= lcd_db[7];
      if (&phase) if (busy) phase <= 32; else step <= step + 1;
    end
endmodule";

#[test]
fn a_busy_flag_that_is_taken_after_e_has_fallen_is_an_error() {
    let test_dir = test_dir_with(POLLER);
    for simulator in VERILOG_SIMULATORS {
        let flags = format!("--top top --sim {simulator} --reset none --for 200ms");
        assert_eq!(run(&test_dir, &flags).exits(0).screen(), ["AAA", ""]);
        for step in [1, 7] {
            let late = run(&test_dir, &format!("{flags} --set late={step}")).exits(1);
            assert_eq!(late.rules("error"), ["unknown-level"]);
            says(&late, "the driver would wait for ever");
        }
    }
}
