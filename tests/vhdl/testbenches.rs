//! The user's own testbench as the top.

use super::*;

/// `extra` starts on line 2.
fn testbench(extra: &str) -> String {
    format!(
        "{IEEE} entity tb is end; architecture sim of tb is signal clk : std_logic := '0'; \
         signal lcd_e, lcd_rs : std_logic; \
         signal lcd_data : std_logic_vector(7 downto 0); begin clk <= not clk after 50 us; \
         u : entity work.writer port map (clk, x\"4F4B\", lcd_e, lcd_rs, lcd_data);\n{extra}\nend;"
    )
}

fn run_testbench(extra: &str) -> RunOutput {
    run_files(&[("top.vhd", &testbench(extra))], &["--top", "tb"])
}

#[test]
fn a_testbench_that_never_ends_runs_until_the_screen_settles() {
    assert_clean(run_testbench(""), "OK");
}

#[test]
fn a_testbench_may_end_the_run_in_any_usual_way() {
    for end in [
        "std.env.finish;",
        "std.env.stop;",
        "assert false report \"done\" severity failure;",
        "report \"done\" severity failure;",
    ] {
        let ran = run_testbench(&format!(
            "process begin wait for 92345 us; {end} end process;"
        ));
        assert_eq!(
            ran.report["simulated_ns"], 92_345_000,
            "{end}\n{}{}",
            ran.stdout, ran.stderr
        );
        assert_clean(ran, "O");
    }
}

#[test]
fn a_failed_check_is_no_pass() {
    for check in [
        "assert lcd_rs = '0' report \"wrong\" severity failure;",
        "if lcd_rs = '1' then report \"wrong\" severity failure; end if;",
    ] {
        let ran = run_testbench(&format!(
            "process begin wait for 110 ms; {check} end process;"
        ));
        assert_refused(ran, &["mi práctica/top.vhd:2", "wrong"]);
    }
}

#[test]
fn what_a_testbench_prints_says_nothing_about_how_it_ended() {
    let printing = |line: &str, end: &str| {
        run_testbench(&format!(
            "process variable text : std.textio.line; begin wait for 110 ms; \
             std.textio.write(text, string'(\"{line}\")); \
             std.textio.writeline(std.textio.output, text); {end} end process;"
        ))
    };
    let check = "assert lcd_rs = '0' report \"wrong\" severity failure;";
    assert_refused(printing("simulation finished @1ms", check), &["wrong"]);
    assert_refused(
        printing("simulation finished @1ms", "std.env.finish(3);"),
        &["status 3"],
    );
    let ran = printing(
        "simulation stopped @1ms by --stop-delta=5000",
        "std.env.finish;",
    );
    assert_eq!(ran.report["simulated_ns"], 110_000_000);
    assert_clean(ran, "OK");
}

#[test]
fn pins_may_be_signals_below_the_top() {
    let design = testbench("").replace("lcd_e, lcd_rs, lcd_data);", "open, open, open);");
    let pins = ["e=u.strobe", "rs=u.mode", "db=u.byte", "rw=0"]
        .map(|pin| ["--pin", pin])
        .concat();
    assert_clean(
        run_files(
            &[("top.vhd", &design)],
            &[&["--top", "tb"], &pins[..]].concat(),
        ),
        "OK",
    );
}

#[test]
fn the_bundled_lcd_is_compared_with_no_flags() {
    let model = std::fs::read_to_string(common::repo("hdl/lcdsim_hd44780.vhd")).unwrap();
    let design =
        testbench("lcd : entity work.lcdsim_hd44780 port map (lcd_e, lcd_rs, '0', lcd_data);");
    let ran = run_files(&[("top.vhd", &design), ("model.vhd", &model)], &[]);
    assert!(
        ran.report["comparisons"].as_u64().unwrap() >= 10,
        "{}{}",
        ran.stdout,
        ran.stderr
    );
    assert_clean(ran, "OK");

    let faulty = model.replace("SPACE : byte_t := x\"20\"", "SPACE : byte_t := x\"21\"");
    let ran = run_files(&[("top.vhd", &design), ("model.vhd", &faulty)], &[]).exits(1);
    assert_eq!(ran.rules("error"), ["state-divergence"]);
}
