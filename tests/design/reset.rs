use crate::common::RunOutput;
use crate::{PORTS, look};

const CLEAR: &str = "begin a <= 0; b <= 0; c <= 1; end";
const COUNT: &str = "begin a <= a + 1; b <= a; c <= b; end";

fn with(inputs: &str, body: &str, flags: &[&str]) -> RunOutput {
    let body = body.replace("CLEAR", CLEAR).replace("COUNT", COUNT);
    look(
        &format!(
            "module top ({PORTS}, {inputs});\nparameter CLK_HZ = 1000; reg [3:0] a, b, c; \
             assign lcd_e = c[0];\n{body}\nendmodule"
        ),
        flags,
    )
}

#[test]
fn use_gives_the_reset_and_its_level() {
    for (inputs, body, reset) in [
        (
            "input rst",
            "always @(posedge clk) if (rst) CLEAR else COUNT",
            "rst, active high",
        ),
        (
            "input rst",
            "always @(posedge clk) if (rst == 0) CLEAR else COUNT",
            "rst, active low",
        ),
        (
            "input rst",
            "always @(posedge clk) if (rst) COUNT else CLEAR",
            "rst, active low",
        ),
        (
            "input rst_n",
            "always @(posedge clk) if (rst_n) CLEAR else COUNT",
            "rst_n, active high",
        ),
        (
            "input rst",
            "integer i; reg [3:0] m [0:7]; always @(posedge clk) if (!rst) for (i = 0; i < 8; \
             i++) m[i] <= 0; else c <= m[a];",
            "rst, active low",
        ),
        (
            "input R",
            "always @(posedge clk, negedge R) if (~R) CLEAR else COUNT",
            "R, active low",
        ),
        (
            "input btnr, go",
            "always @(posedge clk) if (btnr || a == 9) CLEAR else if (go) COUNT",
            "btnr, active high",
        ),
        (
            "input [0:3] KEY",
            "wire r = !KEY[1]; always @(posedge clk) if (r) CLEAR else COUNT",
            "KEY[1], active low",
        ),
        (
            "input button",
            "reg [1:0] s; always @(posedge clk) s <= {s[0], !button}; \
             always @(posedge clk) if (s[1]) CLEAR else COUNT",
            "button, active low",
        ),
        (
            "input reset",
            "always @(posedge clk) if (a[0]) begin if (!reset) CLEAR else COUNT end",
            "reset, active low",
        ),
    ] {
        assert_eq!(with(inputs, body, &[]).inferred("reset"), reset, "{body}");
    }
}

#[test]
fn other_active_low_inputs_rest_high() {
    let body = "reg [3:0] n; always @(posedge clk) if (!rst) CLEAR else if (go && start_n) COUNT
      always @(posedge clk, negedge clear) if (!clear) n <= 0; else n <= n + 1;";
    let ran = with("input clear, rst, go, start_n, unused", body, &[]);
    assert_eq!(ran.inferred("reset"), "rst, active low");
    assert_eq!(
        ran.inferred("inputs"),
        "go held at 0; clear and start_n held at 1"
    );
}

#[test]
fn flags_overrule_it() {
    let run = |flags: &[&str]| {
        with(
            "input rst",
            "always @(posedge clk) if (rst) CLEAR else COUNT",
            flags,
        )
    };
    assert_eq!(
        run(&["--reset", "RST:low"]).inferred("reset"),
        "rst, active low"
    );
    assert_eq!(
        run(&["--reset", "none"]).inferred("inputs"),
        "rst held at 0"
    );
    assert!(
        !run(&["--set", "rst=1@1ms"])
            .exits(1)
            .stdout
            .contains("active high")
    );
    run(&["--reset", "rst:high", "--set", "rst=0"]).refused(&["`rst`", "--reset none"]);
    run(&["--reset", "lcd_e:low"]).refused(&["`lcd_e` is not an input of `top`"]);
}
