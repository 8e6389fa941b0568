//! Verilator has two states, and must still hide no X from the verdict.

use super::*;

/// `writer`, with its second character taken from the source that `fault` chooses. With `fault` at 0
/// every X is one that the LCD never sees, or one that it ignores.
const SOURCES_OF_X: &str = "
module top(PORTS, input [2:0] fault);
  reg [7:0] four [0:3], three [0:2], character;
  localparam TEXT = \"iiii\";
  initial {four[0], four[1], four[2], four[3], three[0], three[1], three[2]} = \"iiiiiii\";
  wire [7:0] db;
  wire [5:0] four_past = fault == 1 ? 4 : 3, three_past = fault == 2 ? 3 : 2;
  always @* case (fault)
    0, 1: character = four[four_past];
    2: character = three[three_past];
    3: character = TEXT[8 * (3 - (fault + 1)) +: 8];
    4: character = 8'b0110_100x;
    default: character = \"i\";
  endcase
  wire [7:0] function_set = fault == 5 ? 8'b0011_x000 : 8'b0011_10xx;
  wire e;
  assign lcd_e = fault == 6 && db == \"i\" ? e & 1'bx : e;
  assign lcd_db = db == \"i\" ? character : db == 8'h38 ? function_set : db;
  writer w(.clk(clk_1mhz), .restart(1'b0), .e(e), .rs(lcd_rs), .db(db));
  EXTRA
endmodule";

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
        let right = run_fault(&test_dir, 0, root.as_ref()).exits(0);
        assert_eq!(right.screen(), ["Hi", ""]);
        assert_eq!(right.report["caveats"], serde_json::json!([]));
        // The writer's transfers are four Function Sets, Display On, Clear, 'H' and 'i'.
        for (fault, transfer, words) in [
            (1, 8, "0x69 as well as 0xFF"),
            (2, 8, "as well as 0xFF"),
            (3, 8, "0x69 as well as 0xFF"),
            (4, 8, "0x68 as well as 0x69"),
            (5, 4, "0x30 as well as 0x38"),
            (6, 8, "whether E pulses"),
        ] {
            let ran = run_fault(&test_dir, fault, root.as_ref()).exits(1);
            assert_eq!(ran.rules("error"), ["unknown-level"], "{fault}");
            assert_eq!(ran.finding("unknown-level")["transfer"], transfer, "{fault}");
            says(&ran, words);
        }
    }
}
