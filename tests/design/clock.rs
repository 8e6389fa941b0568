use crate::common::{RunOutput, TestDir};
use crate::{PORTS, WRITER, look, run};

fn clocked(clock: &str, body: &str) -> String {
    let ports = PORTS.replace("clk", clock);
    format!(
        "module top ({ports});\n{body}\nreg q; always @(posedge {clock}) q <= !q; \
         assign lcd_e = q;\nendmodule\n"
    )
}

fn beside(files: &[(&str, &str)]) -> RunOutput {
    let test_dir = TestDir::new();
    for (name, text) in files {
        test_dir.write(name, text);
    }
    run(
        test_dir.write("top.v", clocked("clk", "")),
        &[".", "--for", "1us"],
    )
}

#[test]
fn the_rate_comes_from_the_ports_name() {
    for (port, rate) in [
        ("CLOCK_27", "27 MHz"),
        ("CLK100MHZ", "100 MHz"),
        ("reloj_1kHz", "1 kHz"),
        ("MAX10_CLK1_50", "50 MHz"),
        ("iCLK_28_2", "28 MHz"),
        ("CLOCK_125_B5B", "125 MHz"),
        ("clk_12_5m", "12.5 MHz"),
    ] {
        let ran = look(&clocked(port, ""), &[]);
        assert_eq!(
            (ran.inferred("clock"), ran.caveats().as_str()),
            (format!("{port} at {rate}").as_str(), "")
        );
    }
}

#[test]
fn the_rate_comes_from_a_constant() {
    for (constant, rate) in [
        ("CLK_HZ = 12_000_000", "12 MHz"),
        ("CLKFREQ = 27", "27 MHz"),
        ("FRECUENCIA_RELOJ = 25e6", "25 MHz"),
        ("clkPeriodNs = 8", "125 MHz"),
        ("CYCLES_PER_US = 16", "16 MHz"),
    ] {
        let body = format!(
            "parameter BAUD_RATE = 9600, BLINK_HZ = 2, LCD_CLK_HZ = 400, FREQ = 2, {constant};"
        );
        let ran = look(&clocked("clk", &body), &[]);
        assert_eq!(
            (ran.inferred("clock"), ran.caveats().as_str()),
            (format!("clk at {rate}").as_str(), "")
        );
    }
    for before in [
        "`define CLK_FREQ 32'd24_000_000 // crystal\n",
        "package board; parameter CLK_MHZ = 24; endpackage\n",
    ] {
        let source = before.to_owned()
            + &clocked(
                "clk",
                if before.contains("board") {
                    "import board::*;"
                } else {
                    ""
                },
            );
        assert_eq!(look(&source, &[]).inferred("clock"), "clk at 24 MHz");
    }
    let source = clocked("clk", "parameter CLK_HZ = 50_000_000;");
    assert_eq!(
        look(&source, &["--param", "CLK_HZ=1e6"]).inferred("clock"),
        "clk at 1 MHz"
    );
}

#[test]
fn a_constant_behind_a_divider_is_not_the_inputs_rate() {
    let inner = "module slow #(parameter CLK_HZ = 1000) (input c); reg r; \
        always @(posedge c) r <= !r; endmodule";
    assert_eq!(
        look(&(clocked("clk", "slow s (lcd_e);") + inner), &[]).inferred("clock"),
        "clk at 50 MHz"
    );
    assert_eq!(
        look(&(clocked("clk", "slow s (clk);") + inner), &[]).inferred("clock"),
        "clk at 1 kHz"
    );
}

#[test]
fn the_rate_comes_from_constraints() {
    for (name, text, rate) in [
        (
            "a.xdc",
            "#create_clock -period 8 [get_ports clk]\ncreate_clock -add -name pin -period 10.00 \
             -waveform {0 5} [get_ports { clk }];",
            "100 MHz",
        ),
        (
            "a.sdc",
            "create_clock -period 5 [get_ports other]\ncreate_clock -name c \\\n -period \"27 \
             MHz\" clk",
            "27 MHz",
        ),
        (
            "a.sdc",
            "set t 40\ncreate_clock -name virtual -period 2\ncreate_clock -period $t [get_ports \
             clk]",
            "25 MHz",
        ),
        (
            "a.ucf",
            "NET \"clk\" TNM_NET = pin;\nTIMESPEC TS_pin = PERIOD \"pin\" 100000 kHz HIGH 50%;",
            "100 MHz",
        ),
        (
            "a.ucf",
            "NET \"clk\" LOC = \"C9\" | PERIOD = 83.333333ns;",
            "12 MHz",
        ),
        ("a.lpf", "FREQUENCY PORT \"clk\" 25.0 MHz;", "25 MHz"),
    ] {
        let ran = beside(&[(name, text)]);
        assert_eq!(
            (ran.inferred("clock"), ran.caveats().as_str()),
            (format!("clk at {rate}").as_str(), ""),
            "{text}"
        );
    }
}

#[test]
fn a_rate_that_is_assumed_hinted_at_or_contradicted_has_a_caveat() {
    let qsf =
        "set_global_assignment -name DEVICE 10M50DAF484C7G\nset_location_assignment PIN_N5 -to clk";
    for (ran, clock, caveat) in [
        (
            look(&clocked("clk2", ""), &[]),
            "clk2 at 50 MHz",
            "stated nowhere",
        ),
        (
            look(&clocked("clk", "// from 12,5 Mhz down to 400 Hz"), &[]),
            "clk at 12.5 MHz",
            "comment at top.sv:2",
        ),
        (
            look(&clocked("clk", "").replacen('\n', "// 1kHz\n", 1), &[]),
            "clk at 1 kHz",
            "comment at top.sv:1",
        ),
        (
            look(&clocked("CLOCK_50", "parameter CLK_HZ = 27e6;"), &[]),
            "CLOCK_50 at 50 MHz",
            "CLK_HZ at top.sv:2 gives 27 MHz",
        ),
        (beside(&[("top.qsf", qsf)]), "clk at 10 MHz", "DE10-Lite"),
    ] {
        assert_eq!(ran.inferred("clock"), clock);
        assert!(ran.caveats().contains(caveat), "{}", ran.stdout);
    }
    assert_eq!(
        look(&clocked("clk", ""), &["--clock", "1MHz"]).caveats(),
        ""
    );
}

#[test]
fn use_picks_the_clock_among_decoys_and_a_tie_is_listed() {
    let with = |inputs: &str, body: &str| {
        clocked("c", body).replace("input c", &format!("input c, {inputs}"))
    };
    assert_eq!(
        look(&with("other", ""), &[]).inferred("clock"),
        "c at 50 MHz"
    );
    let edges = |names: [&str; 2]| {
        let body = names
            .map(|name| format!("reg r_{name}; always @(posedge {name}) r_{name} <= !r_{name};"))
            .concat();
        with(&format!("CLOCK_24, {}", names.join(", ")), &body)
    };
    assert_eq!(
        look(&edges(["ps2_clk", "CLOCK_27"]), &[]).inferred("clock"),
        "CLOCK_27 at 27 MHz"
    );
    let two = edges(["CLOCK_50", "CLOCK_27"]);
    look(&two, &[]).refused(&["--clock CLOCK_50=RATE or --clock CLOCK_27=RATE"]);
    assert!(
        look(&two, &["--clock", "CLOCK_27"])
            .caveats()
            .contains("`CLOCK_50` is a second clock")
    );
}

fn behind(primitives: &str, inputs: &str) -> String {
    format!(
        "{WRITER}module top ({inputs} output e, rs, output [7:0] db);
  wire fast, made, ready; {primitives}
  writer w (made, {{\"o\", ready ? \"k\" : \"?\"}}, e, rs, db);
endmodule"
    )
}

#[test]
fn a_plls_settings_scale_the_rate() {
    let xilinx = "IBUFGDS pad (.I(clk_p), .IB(clk_n), .O(fast)); wire out; BUFG g (made, out);
  MMCME2_BASE #(.CLKIN1_PERIOD(5.0), .CLKFBOUT_MULT_F(5.0), .CLKOUT1_DIVIDE(40), .BANDWIDTH(\"OPTIMIZED\"))
    pll (.CLKIN1(fast), .CLKOUT1(out), .CLKOUT1B(), .PWRDWN(1'b0), .LOCKED(ready));";
    let source = behind(xilinx, "input clk_p, clk_n,");
    assert_eq!(
        look(&source, &[]).inferred("clock"),
        "clk_p at 200 MHz, and 25 MHz after MMCME2_BASE"
    );
    let bench = "\nmodule bench; reg c = 0; always #2.5 c = !c; top t (.clk_p(c)); endmodule";
    look(&(source.clone() + bench), &[]).refused(&["stand-in for MMCME2_BASE", "--top"]);
    let ran = run(
        TestDir::new().write("top.v", source),
        &["top.v", "--clock", "8kHz"],
    )
    .exits(0);
    assert_eq!(ran.screen()[0], "ok");

    let intel = "wire [4:0] outs; assign made = outs[0]; altpll pll (.inclk({1'b0, clk}), \
        .clk(outs), .locked(ready));
  defparam pll.clk0_divide_by = 25, pll.clk0_multiply_by = 2, pll.inclk0_input_frequency = 20000, pll.lpm_type = \"altpll\";";
    assert_eq!(
        look(&behind(intel, "input clk,"), &[]).inferred("clock"),
        "clk at 50 MHz, and 4 MHz after altpll"
    );
}

#[test]
fn an_oscillator_needs_no_clock_port() {
    let source = behind(
        "SB_HFOSC #(.CLKHF_DIV(\"0b10\")) osc (1'b1, 1'b1, made); assign ready = 1;",
        "",
    );
    assert_eq!(look(&source, &[]).inferred("clock"), "SB_HFOSC at 12 MHz");
    let test_dir = TestDir::new();
    test_dir.write("top.v", source);
    for simulator in ["icarus", "verilator"] {
        assert_eq!(
            test_dir
                .run(&["run", "top.v", "--clock", "1kHz", "--sim", simulator])
                .exits(0)
                .screen()[0],
            "ok"
        );
    }
}
