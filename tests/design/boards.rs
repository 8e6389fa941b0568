//! What the board does to a design: its push buttons, its oscillator, R/W and the LCD's supply.

use crate::common::{RunOutput, TestDir};
use crate::{PORTS, WRITER, look, run};

/// Writes `text` at 1 kHz, and starts again while `rst` is high.
const SIGN: &str = "
module sign (input clk, rst, input [15:0] text, output e, rs, output [7:0] db);
  reg [7:0] boot = 50; reg [5:0] count = 0; reg going = 0;
  always @(posedge clk)
    if (rst) begin boot <= 50; count <= 0; going <= 0; end
    else if (boot != 0) boot <= boot - 1;
    else begin going <= 1; if (going && count < 40) count <= count + 1; end
  assign e = count[2:0] == 2;
  assign {rs, db} = count < 8 ? 9'h038 : count < 16 ? 9'h00C : count < 24 ? 9'h001
                  : count < 32 ? {1'b1, text[15:8]} : {1'b1, text[7:0]};
endmodule";

/// A Quartus project for a DE2-115, with each port on its pin.
fn de2_115(pins: &[(&str, &str)]) -> (&'static str, String) {
    let mut text = String::from(
        "set_global_assignment -name DEVICE EP4CE115F29C7
         set_global_assignment -name TOP_LEVEL_ENTITY top\n",
    );
    for (port, pin) in pins {
        text += &format!("set_location_assignment PIN_{pin} -to {port}\n");
    }
    ("top.qsf", text)
}

fn no_constraints() -> (&'static str, String) {
    ("empty.xdc", String::new())
}

/// Runs `SIGN` in a top with more `ports` and `body`. `connections` are its reset and its text.
fn on_board(
    (file, constraints): (&str, String),
    [ports, connections, body]: [&str; 3],
    flags: &[&str],
) -> RunOutput {
    let top = format!(
        "module top ({PORTS}, {ports}); {body}
           sign s (clk, {connections}, lcd_e, lcd_rs, lcd_data);
         endmodule {SIGN}"
    );
    let usual = [".", "--clock", "1kHz", "--for", "200ms"];
    run(
        TestDir::new().write("top.v", top).write(file, constraints),
        &[&usual, flags].concat(),
    )
}

#[track_caller]
fn assert_caveat(ran: &RunOutput, words: &str) {
    assert!(ran.caveats().contains(words), "{}", ran.stdout);
}

#[test]
fn a_reset_that_belies_its_name_or_may_be_a_switch_is_named() {
    for (port, reset, caveat) in [
        (
            "input rst_n",
            "rst_n",
            "`rst_n` is named like an input that rests at 1",
        ),
        (
            "input [1:0] KEY",
            "KEY[0]",
            "`KEY[0]` is named like an input that rests at 1",
        ),
        ("input sw", "!sw", "a switch there must stand at 1"),
    ] {
        let ran = on_board(
            no_constraints(),
            [port, &format!("{reset}, \"ok\""), ""],
            &[],
        );
        assert_caveat(&ran.exits(0), caveat);
    }
    for (reset, flags) in [("!rst_n", &[][..]), ("rst_n", &["--reset", "rst_n:high"])] {
        let design = ["input rst_n", &format!("{reset}, \"ok\""), ""];
        assert_eq!(
            on_board(no_constraints(), design, flags).exits(0).caveats(),
            ""
        );
    }
}

#[test]
fn a_push_button_rests_where_its_board_holds_it() {
    let keys = [("KEY[0]", "M23"), ("KEY[1]", "M21")];
    let with =
        |connections, flags| on_board(de2_115(&keys), ["input [1:0] KEY", connections, ""], flags);
    let held = with("KEY[0], \"ok\"", &[]).exits(1);
    assert_caveat(&held, "push button on pin M23 holds KEY[0] at 1");
    assert_caveat(&held, "--reset KEY[0]:high");
    let overruled = with("KEY[0], \"ok\"", &["--reset", "KEY[0]:high"]);
    assert_eq!(overruled.exits(0).screen()[0], "ok");
    assert_eq!(with("!KEY[0], \"ok\"", &[]).exits(0).caveats(), "");
    let page = with("1'b0, KEY[1] ? \"up\" : \"dn\"", &[]);
    assert_eq!(page.exits(0).screen()[0], "up");
}

#[test]
fn a_button_of_a_board_that_is_only_likely_gives_a_caveat() {
    let basys = (
        "Basys3.xdc",
        "set_property PACKAGE_PIN U18 [get_ports rst]".into(),
    );
    let ran = on_board(basys, ["input rst", "!rst, \"ok\"", ""], &[]);
    assert_caveat(&ran.exits(0), "pin U18 holds rst at its active level");
    let other_clock = de2_115(&[("rst", "M23"), ("clk", "A1")]);
    let ran = on_board(other_clock, ["input rst", "rst, \"ok\"", ""], &[]);
    assert_caveat(&ran.exits(0), "pin M23 holds rst at its active level");
}

#[test]
fn a_drivers_default_rate_does_not_silence_the_constraints() {
    let design = format!(
        "module top ({PORTS}); pulse p (clk, lcd_e, lcd_rs, lcd_data); endmodule
         module pulse #(parameter CLK_HZ = 12000000) (input clk, output reg e = 0, output rs, output [7:0] db);
           integer n = 0; assign {{rs, db}} = n[31:23];
           always @(posedge clk) begin n <= n + 1; e <= n == CLK_HZ; end
         endmodule"
    );
    let on_pin = |pin: &str| format!("set_property PACKAGE_PIN {pin} [get_ports clk]\n");
    let renamed = "create_clock -period 10 [get_ports CLK100MHZ]";
    for (file, constraints, rate, caveat) in [
        ("Basys3.xdc", on_pin("W5"), 100, "CLK_HZ"),
        ("a.xdc", on_pin("E3") + renamed, 100, "CLK_HZ"),
        ("a.xdc", on_pin("W5"), 12, "oscillator gives 100 MHz"),
        ("a.xdc", renamed.into(), 12, "is for `CLK100MHZ`"),
    ] {
        let ran = run(
            TestDir::new()
                .write("top.v", &design)
                .write(file, constraints),
            &[".", "--for", "1us"],
        );
        assert_eq!(ran.inferred("clock"), format!("clk at {rate} MHz"));
        assert_caveat(&ran, caveat);
    }
}

#[test]
fn a_named_constant_is_followed_to_its_connector() {
    for (assignments, pin) in [
        (
            "wire lcd_rw = 1; assign J = {1'b0, lcd_rw, lcd_e, lcd_rs, lcd_data};",
            "J[10]",
        ),
        (
            "localparam RW = 1'b1; assign J = {RW, 1'b0, lcd_e, lcd_rs, lcd_data[7:0]};",
            "J[11]",
        ),
        (
            "wire rw = 0; assign J[10] = rw; assign J[9:0] = {lcd_e, lcd_rs, lcd_data};",
            "J[10]",
        ),
    ] {
        let top = format!(
            "module top (input clk, output [11:0] J); wire lcd_e, lcd_rs; wire [7:0] lcd_data;
               writer w (clk, \"ok\", lcd_e, lcd_rs, lcd_data); {assignments}
             endmodule {WRITER}"
        );
        let ran = look(&top, &[]);
        assert!(
            ran.inferred("pins").contains(&format!("R/W={pin}")),
            "{}",
            ran.stdout
        );
    }
}

#[test]
fn read_write_is_not_tied_low_in_silence_beside_a_signal_of_its_name() {
    let with = |port, body, flags| on_board(no_constraints(), [port, "1'b0, \"ok\"", body], flags);
    assert_caveat(&with("input lcd_rw", "", &[]), "`lcd_rw` is an input");
    assert_caveat(
        &with("input x", "wire rw = 1;", &[]),
        "`rw` could not be followed",
    );
    assert_eq!(with("input lcd_rw", "", &["--pin", "rw=0"]).caveats(), "");
}

#[test]
fn an_lcd_that_is_switched_off_does_not_pass() {
    let with =
        |constraints, body| on_board(constraints, ["output LCD_ON", "1'b0, \"ok\"", body], &[]);
    let board = || de2_115(&[("LCD_ON", "L5")]);
    with(board(), "assign LCD_ON = 0;").refused(&["`LCD_ON` is always 0", "DE2-115"]);
    with(board(), "").refused(&["`LCD_ON` has no driver"]);
    for body in [
        "assign LCD_ON = 1;",
        "reg on; always @(posedge clk) on <= 1; assign LCD_ON = on;",
    ] {
        assert_eq!(with(board(), body).exits(0).caveats(), "");
    }
    assert_caveat(
        &with(board(), "assign LCD_ON = lcd_rs;").exits(0),
        "not known to stay at 1",
    );
    assert_caveat(
        &with(no_constraints(), "assign LCD_ON = 0;").exits(0),
        "is always 0",
    );
}

/// What is inferred of a top with more `ports` and `body`, and with `constraints`.
fn planned((file, constraints): (&str, String), ports: &str, body: &str) -> RunOutput {
    let top = format!(
        "module top ({ports}, output reg lcd_e = 0, output lcd_rs, output [7:0] lcd_data);
           reg [8:0] n; assign {{lcd_rs, lcd_data}} = n;
           {body}
         endmodule"
    );
    run(
        TestDir::new().write("top.v", top).write(file, constraints),
        &[".", "--for", "1us"],
    )
}

#[test]
fn a_slower_name_does_not_slow_an_oscillator() {
    let body = "always @(posedge clk_1khz) {n, lcd_e} <= {n, lcd_e} + 1;";
    let known = planned(de2_115(&[("clk_1khz", "Y2")]), "input clk_1khz", body);
    assert_eq!(known.inferred("clock"), "clk_1khz at 50 MHz");
    assert_caveat(&known, "the port's name gives 1 kHz");
    let pin = "set_property PACKAGE_PIN W5 [get_ports clk_1khz]";
    let guessed = planned(("a.xdc", pin.into()), "input clk_1khz", body);
    assert_caveat(&guessed, "oscillator gives 100 MHz");
}

#[test]
fn crossed_and_unplaced_ports_of_the_lcd_are_named() {
    let ran = planned(
        de2_115(&[("lcd_e", "M2"), ("lcd_rs", "L4"), ("lcd_data[0]", "L3")]),
        "input clk",
        "always @(posedge clk) {n, lcd_e} <= {n, lcd_e} + 1;",
    );
    assert_caveat(
        &ran,
        "`lcd_e` (E) on RS's pin M2 and `lcd_rs` (RS) on E's pin L4;",
    );
    assert_caveat(&ran, "but not `lcd_data[1]`");
}

#[test]
fn names_say_where_keys_and_further_resets_rest() {
    let ran = planned(
        no_constraints(),
        "input CLOCK_50, rst, lcd_rst_n, input [1:0] KEY",
        "reg [1:0] m; always @(posedge CLOCK_50 or posedge rst) if (rst) n <= 60; else n <= n + KEY;
         always @(posedge CLOCK_50) if (lcd_rst_n) {lcd_e, m} <= 0; else {lcd_e, m} <= {m, n[1:0]};",
    );
    assert_eq!(ran.inferred("inputs"), "lcd_rst_n held at 0; KEY held at 1");
    assert_caveat(&ran, "`lcd_rst_n` is named like an input that rests at 1");
    assert!(
        ran.inference("reset", "evidence").contains("loads `n`"),
        "{}",
        ran.stdout
    );
}
