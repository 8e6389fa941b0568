//! The HDL of every explanation is true: simulated as printed, the wrong one breaks its rule and
//! the right one breaks none.

use std::process::Command;

use lcdsim::check::Rule;

use crate::common::{RunOutput, TestDir, repo};

const ALREADY_POWERED: &str = "--powered-for 1s";
const TWO_WRITES: &str = r#"clock_out({1'b1, "H"}); clock_out({1'b0, 8'hC0});"#;

/// The wrong and the right example of `rule` in `language`, if it has them.
fn examples(rule: Rule, language: &str) -> Option<[String; 2]> {
    let page = std::fs::read_to_string(repo("docs/rules.md")).unwrap();
    let section = page
        .split("\n## ")
        .find(|section| section.lines().next() == Some(rule.name()))
        .unwrap();
    let blocks: Vec<String> = section
        .split("```")
        .filter_map(|block| block.strip_prefix(language))
        .map(String::from)
        .collect();
    if blocks.is_empty() {
        return None;
    }
    Some(blocks.try_into().unwrap())
}

#[track_caller]
fn assert_examples_hold(
    rule: Rule,
    [wrong, right]: [String; 2],
    judge: fn(Rule, &str) -> RunOutput,
) {
    let (wrong, right) = (judge(rule, &wrong), judge(rule, &right));
    assert_eq!(
        wrong.report["findings"][0]["rule"],
        rule.name(),
        "{}{}",
        wrong.stdout,
        wrong.stderr
    );
    assert!(
        right.status == 0 && right.report["findings"] == serde_json::json!([]),
        "{rule}: {}{}",
        right.stdout,
        right.stderr
    );
}

/// The steps of the driver around a Verilog example, with `@` for the example if it is steps too,
/// and the flags to judge it with.
fn steps_and_flags(rule: Rule) -> (String, &'static str) {
    let nibbles =
        "nibble(3, 4100); nibble(3, 100); nibble(3, 60); nibble(2, 60); cmd(8'h28, 60); start;";
    let (steps, flags) = match rule {
        Rule::EnableCycleTime => return (format!("{nibbles} {TWO_WRITES}"), ALREADY_POWERED),
        Rule::EnablePulseWidth
        | Rule::AddressSetup
        | Rule::AddressHold
        | Rule::DataSetup
        | Rule::DataHold => {
            return (format!("init; {TWO_WRITES}"), ALREADY_POWERED);
        }
        Rule::CoarseSampling => (
            "wait_us(1); cmd(8'h38, 60); cmd(8'h0C, 60); print(\"Hi\");",
            ALREADY_POWERED,
        ),
        Rule::PowerOnWait | Rule::NoTransfers => (
            "clocked = 1; repeat (45) if (ready !== 1) wait_us(1000); clocked = 0; if (ready) init;",
            "",
        ),
        Rule::InitWait => ("@ cmd(8'h38, 60); start;", ALREADY_POWERED),
        Rule::InitSequence => ("@ print(\"Hi\");", "--profile ldc2x16 --powered-for 1s"),
        Rule::UnsupportedFeature => ("init; @", "--profile ldc2x16 --powered-for 1s"),
        Rule::UnknownLevel => (
            "init; {sending_text, clocked} = 2'b11; print(\"Hi\");",
            ALREADY_POWERED,
        ),
        Rule::BusContention => ("init; cmd(8'h81, 60); read_data(value);", ALREADY_POWERED),
        Rule::OpenDataLines => ("init; print(\"Hi\");", ALREADY_POWERED),
        Rule::NibbleOutOfStep | Rule::RestartUnsafe => ("@ start; print(\"Hi\");", ALREADY_POWERED),
        Rule::LateFunctionSet | Rule::DisplayOff => ("@ print(\"Hi\");", ALREADY_POWERED),
        Rule::ScreenMismatch => ("init; @", "--expect Hi --powered-for 1s"),
        Rule::ReferenceMismatch => ("init; @", "--against hi.lcd --powered-for 1s"),
        Rule::SlowModule => ("init; @ print(\"Hi\");", ALREADY_POWERED),
        Rule::TraceCutOff => ("wait_us(15_000); init;", ""),
        _ => ("init; @", ALREADY_POWERED),
    };
    (steps.into(), flags)
}

fn judge_verilog(rule: Rule, example: &str) -> RunOutput {
    let (test_dir, (steps, flags)) = (TestDir::new(), steps_and_flags(rule));
    let is_clocked = example.contains("case (t)");
    let is_items = !is_clocked && !steps.contains('@');
    test_dir
        .write("steps.v", steps.replace('@', example))
        .write("clocked.v", if is_clocked { example } else { "" })
        .write("items.v", if is_items { example } else { "" })
        .write("hi.lcd", "init\ntext \"Hi\"");
    let own = [
        ("reg lcd_rs", "-DOWN_RS"),
        ("assign lcd_db", "-DOWN_DB"),
        ("$dumpvars", "-DOWN_DUMP"),
    ];
    let defines = own
        .into_iter()
        .filter(|(marker, _)| example.contains(marker))
        .map(|(_, define)| define);
    let mut build = Command::new("iverilog");
    build
        .args(defines)
        .args(["-o", "frame"])
        .arg(repo("tests/explain/frame.v"));
    test_dir
        .finish(build.current_dir(test_dir.path("")))
        .exits(0);
    test_dir
        .finish(
            Command::new("vvp")
                .arg("frame")
                .current_dir(test_dir.path("")),
        )
        .exits(0);
    let trace = if example.contains("lcd.csv") {
        "lcd.csv"
    } else {
        "lcd.vcd"
    };
    test_dir.finish(
        test_dir
            .command()
            .args(["check", trace])
            .args(flags.split_whitespace()),
    )
}

/// The example is part of an LCD, which a testbench takes across the end of each line.
fn judge_lcd(_: Rule, example: &str) -> RunOutput {
    let bench = format!(
        "`timescale 1us / 1ns
        module bench;
          reg lcd_e = 0, lcd_rs = 0;
          reg [7:0] lcd_db = 0;
          reg [6:0] ac = 0;
          {example}
          always @(negedge lcd_e) if (lcd_rs) ac <= next_ac; else if (lcd_db[7]) ac <= lcd_db[6:0];
          task send(input [8:0] word);
            begin {{lcd_rs, lcd_db}} = word; #1 lcd_e = 1; #1 lcd_e = 0; #60; end
          endtask
          initial begin
            #15_000 send(9'h038); send(9'h00C); send(9'h0A7); send(9'h120); send(9'h0E7); send(9'h120); send(9'h141);
            $finish;
          end
        endmodule"
    );
    TestDir::new()
        .write("bench.v", bench)
        .run(&["run", "bench.v", "--sim", "icarus", "--probe", "ac=ac"])
}

fn judge_vhdl(rule: Rule, example: &str) -> RunOutput {
    let mut frame = std::fs::read_to_string(repo("tests/explain/frame.vhd")).unwrap();
    for (owner, comment, usual) in [
        (
            Rule::SourceAdapted,
            "-- count",
            "signal count : unsigned(19 downto 0) := (others => '0');",
        ),
        (
            Rule::UnknownLevel,
            "-- lcd_rs",
            "lcd_rs <= '1' when sending_text else '0';",
        ),
        (
            Rule::BusContention,
            "-- lcd_db",
            "lcd_db <= (others => 'Z') when rw = '1' else db;",
        ),
    ] {
        frame = frame.replace(comment, if owner == rule { example } else { usual });
    }
    TestDir::new().write("frame.vhd", frame).run(&[
        "run",
        "frame.vhd",
        "--clock",
        "10kHz",
        "--for",
        "30ms",
    ])
}

#[test]
fn the_verilog_examples_are_true() {
    for &rule in Rule::ALL {
        match examples(rule, "verilog") {
            Some(pair) if rule == Rule::StateDivergence => {
                assert_examples_hold(rule, pair, judge_lcd)
            }
            Some(pair) => assert_examples_hold(rule, pair, judge_verilog),
            None => assert_eq!(
                rule,
                Rule::SourceAdapted,
                "only a rule about VHDL may lack Verilog"
            ),
        }
    }
}

#[test]
fn the_vhdl_examples_are_true() {
    let pairs: Vec<_> = Rule::ALL
        .iter()
        .filter_map(|rule| Some((*rule, examples(*rule, "vhdl")?)))
        .collect();
    assert_eq!(pairs.len(), 3, "frame.vhd has a place for each");
    for (rule, pair) in pairs {
        assert_examples_hold(rule, pair, judge_vhdl);
    }
}
