//! Resets whose level the source does not show, and resets that must be held.

use super::*;

#[test]
fn an_unclear_level_is_found_by_trying_both() {
    for (gate, level) in [("^", "high"), ("~^", "low")] {
        let test_dir = test_dir_with(&format!(
            "module top(PORTS, input rst, input spare); writer w(WIRES, .restart(rst {gate} spare)); endmodule"
        ));
        let ran = run(&test_dir, "--reset rst --sim icarus").exits(0);
        assert_eq!(ran.screen(), ["Hi", ""]);
        says(&ran, &format!("rst, active {level}"));
    }
}

#[test]
fn two_levels_that_write_different_text_are_both_listed() {
    let test_dir = test_dir_with(
        "module top(PORTS, input rst); wire [7:0] db;
           writer w(.clk(clk_1mhz), .restart(1'b0), .e(lcd_e), .rs(lcd_rs), .db(db));
           assign lcd_db = db + (lcd_rs & rst);
         endmodule",
    );
    let ran = run(&test_dir, "--reset rst --sim icarus").exits(2);
    says(&ran, "--reset rst:high shows \"Hi\"");
    says(&ran, "--reset rst:low shows \"Ij\"");
}

#[test]
fn a_debounced_reset_is_held() {
    let test_dir = test_dir_with(
        "module top(PORTS, input rst); reg [15:0] held = 0; reg armed = 0;
           always @(posedge clk_1mhz) begin held <= rst ? held + 1 : 0; if (held == 30000) armed <= 1; end
           writer w(WIRES, .restart(!armed || rst));
         endmodule",
    );
    let ran = run(&test_dir, "--reset rst:high").exits(0);
    assert_eq!(ran.screen(), ["Hi", ""]);
    says(&ran, "only after 100 ms of reset");
}

#[test]
fn a_synchronous_reset_on_a_divided_clock_is_held() {
    // Without its reset, `pause` is 0 and the first write comes at once.
    let test_dir = test_dir_with(
        "module top(input clk_1mhz, input rst, output lcd_e, output lcd_rs, output [7:0] lcd_db);
           reg [11:0] divider = 0; reg [4:0] pause; reg [3:0] n; wire slow = divider[11];
           always @(posedge clk_1mhz) divider <= divider + 1;
           always @(posedge slow) if (rst) begin pause <= 20; n <= 0; end else if (pause) pause <= pause - 1; else if (n < 7) n <= n + 1;
           assign lcd_e = n == 1 || n == 5;
           assign {lcd_rs, lcd_db} = n < 4 ? 9'h00C : 9'h141;
         endmodule",
    );
    assert_eq!(run(&test_dir, "--top top").exits(0).screen(), ["A", ""]);
}

#[test]
fn the_reset_does_not_hide_a_short_power_on_wait() {
    let test_dir =
        test_dir_with("module top(PORTS, input rst); writer w(WIRES, .restart(rst)); endmodule");
    // The first E falls 15,003 cycles after the release, less half a cycle: at 2 MHz, 7.50125 ms.
    let ran = run(&test_dir, "--reset rst:high --clock 2MHz").exits(1);
    assert_eq!(ran.finding("power-on-wait")["measured_ns"], 7_501_250);
}

#[test]
fn a_retry_with_a_long_reset_that_does_not_finish_is_a_caveat() {
    // The short reset is missed and the first write comes too soon. A long one is fatal.
    let test_dir = test_dir_with(
        "module top(input clk_1mhz, input rst, output lcd_e, output lcd_rs, output [7:0] lcd_db);
           reg [11:0] divider = 0; reg [4:0] pause; reg [3:0] n; wire slow = divider[11];
           always @(posedge clk_1mhz) divider <= divider + 1;
           always @(posedge slow)
             if (rst) begin pause <= 20; n <= 0; end
             else if (pause) pause <= pause - 1;
             else if (n < 15) n <= n + 1;
           always @(posedge clk_1mhz) if (pause == 20) $fatal;
           assign lcd_e = n[1:0] == 1;
           assign {lcd_rs, lcd_db} = n < 4 ? 9'h00C : 9'h140 + n[3:2];
         endmodule",
    );
    let ran = run(
        &test_dir,
        "--top top --reset rst:high --sim icarus --for 60ms",
    )
    .exits(1);
    assert_eq!(ran.rules("error"), ["power-on-wait"]);
    says(&ran, "a second run, with a longer reset, did not finish");
}

#[test]
fn no_long_reset_is_tried_in_a_run_of_under_20_ms() {
    // Once its reset has been held for 30 ms, it writes a new byte every 128 µs.
    let test_dir = test_dir_with(
        "module top(PORTS, input rst); reg [15:0] held = 0; reg [14:0] n = 0; reg armed = 0;
           always @(posedge clk_1mhz) begin
             held <= rst ? held + 1 : 0;
             if (held == 30000) armed <= 1;
             if (armed && !rst) n <= n + 1;
           end
           assign lcd_e = n[6:5] == 1, lcd_rs = 1, lcd_db = n[14:7];
         endmodule",
    );
    let flags = "--top top --reset rst:high --sim icarus --for";
    let brief = run(&test_dir, &format!("{flags} 19.9ms")).exits(1);
    assert_eq!(brief.report["transfers"], 0);
    says(
        &run(&test_dir, &format!("{flags} 20ms")),
        "only after 100 ms of reset",
    );
}

#[test]
fn a_button_that_restarts_the_driver_is_pressed_if_it_alone_loads_the_text() {
    let test_dir = test_dir_with(
        "module top(PORTS, input btn); reg [7:0] letter; wire [7:0] db;
           always @(posedge clk_1mhz) if (btn) letter <= \"o\";
           writer w(.clk(clk_1mhz), .restart(btn), .e(lcd_e), .rs(lcd_rs), .db(db));
           assign lcd_db = db == \"i\" ? letter : db;
         endmodule",
    );
    let ran = run(&test_dir, "--sim icarus --for 40ms").exits(0);
    assert_eq!(ran.screen(), ["Ho", ""]);
}

#[test]
fn text_that_only_a_press_loads_is_named() {
    for (first, is_named) in [("", true), (" = 8'h20", true), (" = 8'h69", false)] {
        let test_dir = test_dir_with(&format!(
            "module top(PORTS, input rst); wire [7:0] db; reg [7:0] letter{first};
               always @(posedge clk_1mhz) if (rst) letter <= 8'h69;
               writer w(.clk(clk_1mhz), .restart(rst), .e(lcd_e), .rs(lcd_rs), .db(db));
               assign lcd_db = db == \"i\" ? letter : db;
             endmodule"
        ));
        let ran = run(&test_dir, "--sim icarus").exits(0);
        assert_eq!(ran.screen(), ["Hi", ""]);
        assert_eq!(ran.stdout.contains("`letter`"), is_named, "{}", ran.stdout);
    }
}
