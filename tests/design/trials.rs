//! Resets that only a trial can settle, and inputs that only look like resets.

use crate::common::{RunOutput, TestDir};
use crate::run;

/// Writes `TEXT` at one step a cycle, after `WAIT` cycles. While `hold` is high it loads its start.
/// Its registers have no initial values, and at 0 it stands still if `HALTS`.
const STEPPER: &str = "
module stepper #(parameter WAIT = 50, HALTS = 1) (input clk, hold, input [15:0] text,
    output e, rs, output [7:0] db);
  reg [7:0] pause; reg [4:0] count; reg going;
  always @(posedge clk)
    if (hold) begin pause <= WAIT; count <= 0; going <= 1; end
    else if (pause != 0) pause <= pause - 1;
    else if ((going || !HALTS) && count < 20) count <= count + 1;
  assign e = count[1:0] == 2;
  assign {rs, db} = count < 4 ? 9'h038 : count < 8 ? 9'h00C : count < 12 ? 9'h001
                  : count < 16 ? {1'b1, text[15:8]} : {1'b1, text[7:0]};
endmodule";

/// A counting debouncer of 20 cycles, from `noisy` to `clean`.
const DEBOUNCER: &str = "reg clean = 0; reg [4:0] still = 0;
  always @(posedge clk_1khz) if (noisy == clean) still <= 0;
    else begin still <= still + 1; if (still == 20) clean <= !clean; end";

/// `slow` toggles every `half` cycles.
fn divider(half: u32) -> String {
    format!(
        "reg slow = 0; reg [15:0] n = 0;
         always @(posedge clk_1khz) if (n == {half} - 1) begin n <= 0; slow <= !slow; end else n <= n + 1;"
    )
}

fn test_dir(input: &str, body: &str) -> TestDir {
    let body = body.replace("PINS", "lcd_e, lcd_rs, lcd_db");
    let top = format!(
        "module top (input clk_1khz, {input}, output lcd_e, lcd_rs, output [7:0] lcd_db);
         {body}\nendmodule"
    );
    let test_dir = TestDir::new();
    test_dir
        .write("top.v", top)
        .write("stepper.v", STEPPER)
        .write("writer.v", crate::WRITER);
    test_dir
}

fn with(input: &str, body: &str) -> RunOutput {
    run(&test_dir(input, body), &[".", "--top", "top"])
}

#[test]
fn a_debounced_button_is_tried_at_both_levels_whatever_its_name() {
    for (input, gate, level) in [("rst", "", "high"), ("btn", "!", "low")] {
        let body = format!(
            "wire noisy = {gate}{input}; {DEBOUNCER} stepper s (clk_1khz, clean, \"ok\", PINS);"
        );
        let ran = with(input, &body).exits(0);
        assert_eq!(ran.inferred("reset"), format!("{input}, active {level}"));
        assert_eq!(ran.screen()[0], "ok");
    }
}

#[test]
fn a_debouncers_delay_does_not_hide_a_missing_power_on_wait() {
    let body =
        format!("wire noisy = rst; {DEBOUNCER} stepper #(0, 0) s (clk_1khz, clean, \"ok\", PINS);");
    assert!(
        with("rst", &body)
            .exits(1)
            .rules("error")
            .contains(&"power-on-wait")
    );
}

#[test]
fn a_press_lasts_until_the_slowest_clock_has_seen_it() {
    for half in [125, 500] {
        let body = format!(
            "{} stepper #(1) s (slow, rst, \"ok\", PINS);",
            divider(half)
        );
        assert_eq!(with("rst", &body).exits(0).screen()[0], "ok", "{half}");
    }
}

#[test]
fn a_design_that_runs_without_its_slow_reset_is_judged_after_it() {
    let body = format!(
        "{} reg [15:0] text; always @(posedge slow) if (rst) text <= \"ok\";
         stepper #(1, 0) s (slow, rst, text, PINS);",
        divider(125)
    );
    assert_eq!(with("rst", &body).exits(0).screen()[0], "ok");
}

#[test]
fn a_wait_that_runs_out_during_a_long_press_is_no_fault() {
    let body = format!(
        "{} reg [5:0] boot = 0; always @(posedge clk_1khz) if (boot < 50) boot <= boot + 1;
         stepper #(0, 0) s (slow & boot == 50, rst, \"ok\", PINS);",
        divider(1)
    );
    assert_eq!(with("rst", &body).exits(0).screen()[0], "ok");
}

#[test]
fn an_input_that_does_not_stop_the_design_is_not_pressed() {
    // `late` is one register that E depends on, and it has no initial value.
    let body = "reg late; always @(posedge clk_1khz) if (btn) late <= 1;
      wire e; writer w (clk_1khz, late ? \"no\" : \"ok\", e, lcd_rs, lcd_db);
      assign lcd_e = e & (late | lcd_db != 0);";
    let ran = with("btn", body).exits(0);
    assert_eq!((ran.inferred("reset"), ran.screen()[0]), ("none", "ok"));
    assert!(ran.caveats().contains("btn held at 0"), "{}", ran.stdout);
}

#[test]
fn a_button_that_restarts_a_design_with_initial_values_is_not_pressed() {
    let body = "reg [5:0] boot = 50, count = 0; reg page = 0;
      always @(posedge clk_1khz) if (next) begin boot <= 50; count <= 0; page <= 1; end
        else if (boot != 0) boot <= boot - 1; else if (count < 16) count <= count + 1;
      assign lcd_e = count[1:0] == 2;
      assign {lcd_rs, lcd_db} = count < 4 ? 9'h038 : count < 8 ? 9'h00C : count < 12 ? 9'h006 : 9'h131 + page;";
    let ran = with("next", body).exits(0);
    assert_eq!(ran.screen()[0], "1");
    assert!(ran.caveats().contains("next held at 0"), "{}", ran.stdout);
}

#[test]
fn the_other_level_of_a_switch_does_not_hide_a_fault() {
    // With the switch down, every write comes too soon, and no text is ever shown.
    let body = "reg [7:0] boot = 50; reg [4:0] count = 0; reg [7:0] gap = 0;
      always @(posedge clk_1khz) if (!sw) gap <= 0; else gap <= boot;
      always @(posedge clk_1khz) begin
        if (boot != 0) boot <= boot - 1;
        if (gap == 0 && boot < 49 && count < 16) count <= count + 1;
      end
      assign lcd_e = count[1:0] == 2;
      assign {lcd_rs, lcd_db} = count < 4 ? 9'h00C : count < 8 ? 9'h038 : count < 12 ? 9'h006 : 9'h131;";
    let ran = with("sw", body).exits(1);
    assert!(
        ran.rules("error").contains(&"power-on-wait"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_key_that_loads_text_which_is_otherwise_zero_is_pressed() {
    let body = "reg [7:0] a, b, c; always @(posedge clk_1khz) if (!key) begin a <= \"o\"; b <= \"k\"; c <= 1; end
      writer w (clk_1khz, {a, b}, PINS);";
    let ran = with("key", body).exits(0);
    assert_eq!(
        (ran.inferred("reset"), ran.screen()[0]),
        ("key, active low", "ok")
    );
}

#[test]
fn a_pull_decides_a_level_that_the_trial_does_not() {
    let body = "writer w (clk_1khz, rst ? \"ok\" : \"no\", PINS);";
    let test_dir = test_dir("rst", body);
    test_dir.write("pins.xdc", "set_property PULLUP true [get_ports rst]\n");
    let ran = run(&test_dir, &[".", "--top", "top"]).exits(0);
    assert_eq!(
        (ran.inferred("reset"), ran.screen()[0]),
        ("rst, active low", "ok")
    );
}

#[test]
fn a_pull_towards_the_active_level_is_named() {
    let test_dir = test_dir("rst", "stepper s (clk_1khz, rst, \"ok\", PINS);");
    test_dir.write("pins.xdc", "set_property PULLUP true [get_ports rst]\n");
    let ran = run(&test_dir, &[".", "--top", "top"]).exits(0);
    assert!(
        ran.caveats()
            .contains("pins.xdc:1 holds rst at its active level"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_reset_of_the_state_alone_is_found_however_it_is_written() {
    // E is the divided clock, so it does not depend on the state.
    let driver = "reg [4:0] div = 0; reg [2:0] state = 0; reg [2:0] next;
      always @(posedge clk_1khz) div <= div + 1;
      wire [2:0] step = state == 6 ? 5 : state + 1;
      assign lcd_e = div[4] && !div[0] && div[3:1] == 4;
      assign {lcd_rs, lcd_db} = state < 2 ? 9'h038 : state == 2 ? 9'h00C : state == 3 ? 9'h006
                              : state == 6 ? 9'h141 : 9'h080;";
    for reset in [
        "always @(posedge div[4]) state <= k ? step : 0;",
        "always @* if (!k) next = 0; else next = step; always @(posedge div[4]) state <= next;",
    ] {
        let ran = run(
            &test_dir("k", &format!("{driver} {reset}")),
            &[".", "--top", "top", "--for", "1s"],
        )
        .exits(0);
        assert_eq!(
            (ran.inferred("reset"), ran.screen()[0]),
            ("k, active low", "A")
        );
    }
}

#[test]
fn an_asynchronous_input_that_only_replaces_the_text_is_not_pressed() {
    let body = "reg [15:0] text = \"ok\"; always @(posedge clk_1khz or posedge alarm) if (alarm) text <= \"no\";
      writer w (clk_1khz, text, PINS);";
    assert_eq!(with("alarm", body).exits(0).screen()[0], "ok");
    let counting = body.replace("\"no\";", "\"no\"; else text <= text + (text == 0);");
    let caveats = with("alarm", &counting).exits(0).caveats();
    assert!(
        caveats.contains("`alarm` was pressed as the reset"),
        "{caveats}"
    );
}

#[test]
fn a_neutral_reset_of_one_bit_is_found() {
    let body = "reg going; reg [5:0] boot = 0;
      always @(posedge clk_1khz) if (boot != 9) boot <= boot + 1;
      always @(posedge clk_1khz) if (!btn) going <= 0; else going <= going | (boot == 9);
      wire strobe; writer w (clk_1khz, \"ok\", strobe, lcd_rs, lcd_db);
      assign lcd_e = strobe & going;";
    let ran = with("btn", body).exits(0);
    assert_eq!(ran.inferred("reset"), "btn, active low");
    assert_eq!(ran.screen()[0], "ok");
}
