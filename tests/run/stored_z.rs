//! A design that keeps `z` in a register runs under Verilator, with the pins that Icarus gives.

use super::*;

#[test]
fn every_way_to_store_z_gives_the_pins_that_icarus_gives() {
    let test_dir = TestDir::new();
    test_dir.write("src/top.sv", include_str!("designs/stored_z.sv"));
    std::fs::create_dir(test_dir.path("tmp")).unwrap();
    let flags = "--reset none --for 300us";
    run(&test_dir, &format!("{flags} --sim icarus"));
    let expected = waves(&test_dir);
    assert!(expected.matches('z').count() > 300, "{expected}");
    for root in [None, Some(newest_verilator())] {
        let mut command = command(&test_dir, flags);
        let ran = test_dir.finish(command.envs(root.map(|root| ("VERILATOR_ROOT", root))));
        says(&ran, "under Verilator");
        assert_same_lines(&waves(&test_dir), &expected, "Verilator, then Icarus");
    }
}

#[test]
fn such_a_design_is_skipped_over_and_comes_to_rest() {
    let test_dir = TestDir::new();
    test_dir.write("src/board.sv", include_str!("designs/enum_and_z.sv"));
    std::fs::create_dir(test_dir.path("tmp")).unwrap();
    let ran = run(&test_dir, "").exits(0);
    assert_eq!(ran.screen(), ["Ok", ""]);
    says(&ran, "under Verilator");
    says(&ran, "came to rest");
}

#[test]
fn a_z_that_the_lcd_takes_is_unknown() {
    // `var` makes the file Verilog-2005.
    let stored = "output reg [7:0] lcd_db); reg var;
        always @(posedge clk_1mhz) if (db == \"i\") lcd_db <= 8'bz; else lcd_db <= db;";
    let passed_on = "output [7:0] lcd_db); wire [7:0] buffered = db == \"i\" ? 8'bz : db;
        assign lcd_db = buffered;";
    let inexact = "output reg [7:0] lcd_db);
        function [7:0] buffered(input [7:0] d); buffered = d == \"i\" ? 8'bz : d; endfunction
        always @(posedge clk_1mhz) lcd_db <= buffered(db);";
    for (body, words) in [
        (stored, "under Verilator"),
        (passed_on, "under Verilator"),
        (inexact, "top.v:2 keeps `z` in a register"),
    ] {
        let body = body.replacen(");", "); wire [7:0] db;", 1);
        let test_dir = test_dir_with(&format!(
            "module top(input clk_1mhz, output lcd_e, output lcd_rs, {body}
               writer w(.clk(clk_1mhz), .restart(1'b0), .e(lcd_e), .rs(lcd_rs), .db(db));
             endmodule"
        ));
        let ran = run(&test_dir, "--for 30ms").exits(1);
        assert_eq!(ran.rules("error"), ["unknown-level"]);
        says(&ran, "DB was ZZZZZZZZ");
        says(&ran, words);
        if words == "under Verilator" {
            // Under --sim, a finding that wants a second opinion gets a caveat instead.
            let forced = run(&test_dir, "--for 30ms --sim verilator").exits(1);
            assert_eq!(forced.report["caveats"], serde_json::json!([]));
        }
    }
}

#[test]
fn a_register_on_an_inout_lets_the_lcd_answer() {
    let source = "module top(input clk_10khz, output reg lcd_e = 0, lcd_rs = 0, lcd_rw = 0, inout [7:0] lcd_db);
           reg [9:0] n = 0; reg [7:0] out = 8'bz, address = 0;
           assign lcd_db = out;
           always @(posedge clk_10khz) if (n < 900) begin
             n <= n + 1;
             lcd_e <= n >= 512 && n < 768 && n[4:0] == 4;
             if (lcd_e && lcd_rw) address <= lcd_db;
             if (n[4:0] == 0) case (n[9:5])
               20: out <= 8'h0C;
               21: {lcd_rs, out} <= {1'b1, \"A\"};
               22: begin lcd_rs <= 0; lcd_rw <= 1; out <= 8'bz; end
               23: {lcd_rs, lcd_rw, out} <= {2'b10, address + \"0\"};
               default: out <= 8'h38;
             endcase
           end
         endmodule";
    let ran = run(&test_dir_with(source), "--top top").exits(0);
    assert_eq!(ran.screen(), ["A1", ""]);
    says(&ran, "under Verilator");

    let late = planted(source, "if (lcd_e && lcd_rw)", "if (lcd_rw && n[4:0] == 9)");
    let ran = run(&test_dir_with(&late), "--top top").exits(1);
    says(&ran, "nothing drives DB when the design reads it");
}
