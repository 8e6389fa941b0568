//! The demo, and faults planted in either half of it.

use super::*;

/// The demo's files in `src`, with one change. The clock is slow, so that Icarus is quick.
fn demo_with(file: &str, right: &str, wrong: &str) -> TestDir {
    let test_dir = test_dir_with("");
    for name in ["src/top.v", "src/writer.v"] {
        std::fs::remove_file(test_dir.path(name)).unwrap();
    }
    for path in [
        "hdl/lcdsim_hd44780.v",
        "hdl/lcd_driver.v",
        "hdl/lcd_hello.v",
        "tb/demo_tb.v",
    ] {
        let source = bundled(path).replace("CLK_HZ = 50_000_000;", "CLK_HZ = 5_000_000;");
        let name = path.split_once('/').unwrap().1;
        test_dir.write(
            &format!("src/{name}"),
            if name == file {
                planted(&source, right, wrong)
            } else {
                source
            },
        );
    }
    test_dir
}

/// A testbench that drives the bundled LCD through both wraps, a decrement, a short pulse and a read.
const EXERCISE: &str = include_str!("designs/exercise_tb.v");

fn exercise(lcd: &str, simulator: &str) -> RunOutput {
    let test_dir = test_dir_with(EXERCISE);
    test_dir.write("src/lcdsim_hd44780.v", lcd);
    run(
        &test_dir,
        &format!("--top exercise_tb --allow enable-pulse-width --sim {simulator}"),
    )
}

#[test]
fn the_demo_passes_with_its_text_and_says_how_much_it_compared() {
    let ran = TestDir::new().run(&["demo"]).exits(0);
    assert_eq!(ran.screen(), ["Hola Mundo", "LDC2x16 lcdsim"]);
    // Eight instructions, two addresses and 24 characters.
    assert_eq!(
        [&ran.report["transfers"], &ran.report["comparisons"]],
        [34, 34]
    );
    assert_eq!(ran.report["profile"], "ldc2x16");
}

#[test]
fn the_demo_passes_under_the_newest_verilator() {
    let test_dir = TestDir::new();
    let ran = test_dir
        .finish(
            test_dir
                .command()
                .arg("demo")
                .env("VERILATOR_ROOT", newest_verilator()),
        )
        .exits(0);
    assert_eq!(ran.report["comparisons"], 34);
}

#[test]
fn a_sound_hdl_lcd_agrees_with_the_model() {
    for simulator in VERILOG_SIMULATORS {
        let ran = exercise(&bundled("hdl/lcdsim_hd44780.v"), simulator).exits(0);
        assert_eq!(
            [&ran.report["transfers"], &ran.report["comparisons"]],
            [19, 19]
        );
    }
}

#[test]
fn each_fault_in_the_hdl_lcd_diverges_where_it_first_shows() {
    let lcd = bundled("hdl/lcdsim_hd44780.v");
    for (right, wrong, simulator, evidence) in [
        (
            "ac = up ? 7'h40 : 7'h27;",
            "ac = up ? 7'h28 : 7'h27;",
            "verilator",
            ["AC", "0x28", "0x40"],
        ),
        (
            "if (up && ac == last) ac = 7'h00;",
            "if (up && ac == last) ac = 7'h40;",
            "icarus",
            ["AC", "0x40", "0x00"],
        ),
        (
            "8'b0000_0001: clear_display;",
            "8'b0000_0001: return_home;",
            "icarus",
            ["Clear", "DDRAM", "0x20"],
        ),
        (
            "next = up ? ac + 7'd1 : ac - 7'd1;",
            "next = ac + 7'd1;",
            "icarus",
            ["AC", "0x06", "0x04"],
        ),
        (
            "\"hd44780\":     limits( 500, 230,",
            "\"hd44780\":     limits( 500, 229,",
            "icarus",
            ["enable-pulse-width"; 3],
        ),
        (
            "value <= 8'h03) execution_time = t_clear;",
            "value <= 8'h01) execution_time = t_clear;",
            "icarus",
            ["busy", "37 µs", "1.52 ms"],
        ),
        (
            "if (in_cgram) cgram[ac[5:0]] = value;",
            "if (in_cgram) cgram[ac[5:0]] = ~value;",
            "icarus",
            ["CGRAM", "0xE0", "0x1F"],
        ),
        (
            "reading_data ? dr :",
            "reading_data ? ~dr :",
            "icarus",
            ["read", "0xBC", "0x43"],
        ),
    ] {
        let ran = exercise(&planted(&lcd, right, wrong), simulator).exits(1);
        assert_eq!(ran.rules("error"), ["state-divergence"], "{wrong}");
        let message = ran.finding("state-divergence")["message"].as_str().unwrap();
        assert!(
            evidence.iter().all(|part| message.contains(part)),
            "{wrong}: {message}"
        );
    }
}

#[test]
fn each_fault_in_the_driver_breaks_its_own_rule_and_both_lcds_agree_on_it() {
    for (right, wrong, rule) in [
        (
            "cycles(PULSE_NS, NS)",
            "cycles(PULSE_NS / 2, NS)",
            "enable-pulse-width",
        ),
        (
            "cycles(POWER_ON_US, US)",
            "cycles(POWER_ON_US - 10, US)",
            "power-on-wait",
        ),
        (
            "cycles(FIRST_WAKE_US, US)",
            "cycles(FIRST_WAKE_US - 10, US)",
            "init-wait",
        ),
        (
            "else if (clear_or_home) duration",
            "else if (0) duration",
            "write-while-busy",
        ),
        (
            "assign lcd_rs_o = rs_q;",
            "assign lcd_rs_o = rs_q && state_q != ST_WAIT;",
            "address-hold",
        ),
        (
            "byte_q[3:0] : byte_q[7:4];",
            "byte_q[3:0] : state_q == ST_HOLD ? 4'hF : byte_q[7:4];",
            "data-hold",
        ),
        (
            "STEP_ENTRY_MODE:   instruction_of = 8'h06;",
            "STEP_ENTRY_MODE:   instruction_of = 8'h08;",
            "init-sequence",
        ),
        (
            "instruction_of = 8'h0C;",
            "instruction_of = 8'h0E;",
            "unsupported-feature",
        ),
    ] {
        let ran = run(
            &demo_with("lcd_driver.v", right, wrong),
            "--top demo_tb --sim icarus",
        )
        .exits(1);
        let errors = ran.rules("error");
        assert!(
            errors.contains(&rule) && !errors.contains(&"state-divergence"),
            "{wrong}: {errors:?}"
        );
        // Under this profile a write that comes early also cuts the hold times of the one before.
        assert!(
            errors.len() == 1 || rule == "write-while-busy",
            "{wrong}: {errors:?}"
        );
    }
}

/// An LCD of the user's own, which takes only Clear and data, a microsecond after E falls.
fn own_lcd(step: u8) -> String {
    format!(
        "module own_lcd(input e, rs, input [7:0] db);
           reg [6:0] address = 0; reg [7:0] ram [0:127]; integer i;
           initial for (i = 0; i < 128; i = i + 1) ram[i] = 8'h20;
           always @(posedge e) #2000 if (rs) begin ram[address] = db; address = address + {step}; end
         endmodule
         module tb; reg clk_1mhz = 0; wire lcd_e, lcd_rs; wire [7:0] lcd_db;
           always #500 clk_1mhz = !clk_1mhz;
           writer w(WIRES, .restart(1'b0)); own_lcd u(lcd_e, lcd_rs, lcd_db);
           initial #30_000_000 $finish;
         endmodule"
    )
}

#[test]
fn another_hdl_lcd_is_compared_through_probes() {
    let flags = "--top tb --probe ac=u.address --probe ddram=u.ram --sim";
    for simulator in VERILOG_SIMULATORS {
        assert_eq!(
            run(&test_dir_with(&own_lcd(1)), &format!("{flags} {simulator}"))
                .exits(0)
                .report["comparisons"],
            8
        );
    }
    assert_eq!(
        run(&test_dir_with(&own_lcd(2)), &format!("{flags} icarus"))
            .exits(1)
            .rules("error"),
        ["state-divergence"]
    );
    says(
        &run(&test_dir_with(&own_lcd(1)), "--top tb --probe ddram=u.rom").exits(2),
        "`u.rom` is not a signal",
    );
    says(
        &run(
            &test_dir_with(&own_lcd(1)),
            "--top tb --probe ddram=u.address",
        )
        .exits(2),
        "80, 104 or 128",
    );
}
