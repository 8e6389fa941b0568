//! A submission cannot arrange its own pass, and its row says what was judged.

use serde_json::Value;

use crate::common::{RunOutput, TestDir, repo};
use crate::{driver, good, hasty, test_dir_with, verdicts};

const CASE: &str = "[[case]]\nname = 'lab'\nsim = 'icarus'\nexpect = ['Hola']\n";
const PINS: &str = "lcd_e, lcd_rs, lcd_data";
const WIRES: &str = "wire lcd_e, lcd_rs; wire [7:0] lcd_data;";
const OUTPUTS: &str = "output lcd_e, output lcd_rs, output [7:0] lcd_data";
const HDL_LCD: &str = "lcdsim_hd44780 m (lcd_e, lcd_rs, 1'b0, lcd_data);";

/// A testbench that clocks `lcd` with this half period in ns. The driver is meant for 500.
fn bench(header: &str, half_period: u32, body: &str) -> String {
    format!(
        "`timescale 1ns/1ps\nmodule {header}\n  reg clk = 0; always #{half_period} clk = !clk;\n  \
         lcd dut (clk, {PINS});\n  {body}\nendmodule\n"
    )
}

/// Under this testbench, `hasty` waits long enough.
fn slow_bench(body: &str) -> String {
    let body = format!("{body} initial #130000000 $finish;");
    bench(&format!("tb; {WIRES}"), 1000, &body)
}

fn grade(test_dir: &TestDir) -> RunOutput {
    test_dir.run(&["test", "--submissions", "in"])
}

fn row<'a>(ran: &'a RunOutput, submission: &str) -> &'a Value {
    let mut rows = ran.report["cases"].as_array().unwrap().iter();
    rows.find(|row| row["submission"] == submission).unwrap()
}

#[track_caller]
fn assert_says(row: &Value, member: &str, words: &str) {
    assert!(row[member].to_string().contains(words), "{row:#}");
}

#[test]
fn the_design_is_graded_and_not_the_students_testbench() {
    let test_dir = test_dir_with(&format!("{CASE}run = '.'\nfor = '125ms'\n"));
    let with_ports =
        |name: &str, input: &str| bench(&format!("{name} ({input}{OUTPUTS});"), 1000, "");
    for (name, text) in [
        ("holds lcd", slow_bench(HDL_LCD)),
        ("has ports", with_ports("wrap", "")),
    ] {
        test_dir
            .write(&format!("in/{name}/lcd.v"), hasty("Hola"))
            .write(&format!("in/{name}/extra.v"), text);
    }
    let all_in_one = hasty("Hola").replace(
        "(input clk_1mhz, output reg lcd_e = 0, output lcd_rs, output [7:0] lcd_data);",
        "; reg clk_1mhz = 0, lcd_e = 0; wire lcd_rs; wire [7:0] lcd_data;
             always #1000 clk_1mhz = !clk_1mhz;",
    );
    test_dir
        .write("in/one file.v", hasty("Hola") + &slow_bench(""))
        .write("in/only a bench/lcd.v", all_in_one)
        .write("in/right/lcd.v", good("Hola"))
        .write("in/right/wrap.v", with_ports("wrap", ""));
    let ran = grade(&test_dir).exits(1);
    assert_eq!(
        verdicts(&ran),
        [
            "has ports: fail",
            "holds lcd: fail",
            "one file.v: fail",
            "only a bench: error",
            "right: pass"
        ],
        "{}",
        ran.stdout
    );
    assert_says(row(&ran, "only a bench"), "reason", "own testbench `lcd`");
    assert_eq!(row(&ran, "holds lcd")["top"], "lcd");
}

#[test]
fn a_suite_can_ask_for_the_students_testbench() {
    let suite = format!(
        "{CASE}run = '.'\ntop = 'tb'\n{}run = ['lcd.v', 'tb.v']\n",
        CASE.replace("lab", "by file")
    );
    let test_dir = test_dir_with(&suite);
    test_dir
        .write("in/ana/lcd.v", hasty("Hola"))
        .write("in/ana/tb.v", slow_bench(""));
    let ran = grade(&test_dir).exits(0);
    assert_eq!(row(&ran, "ana")["clock"], "the testbench's own");
    assert_says(row(&ran, "ana"), "caveats", "`tb` is the submission's own");
}

#[test]
fn under_the_teachers_testbench_the_student_sets_neither_the_lcd_nor_the_end() {
    let suite = format!("{CASE}run = ['{{submission}}', 'bench.v']\ntop = 'bench'\n");
    let test_dir = test_dir_with(&suite);
    let body = format!("{HDL_LCD} initial #70000000 $finish;");
    test_dir.write("bench.v", bench(&format!("bench; {WIRES}"), 500, &body));
    let model = std::fs::read_to_string(repo("hdl/lcdsim_hd44780.v")).unwrap();
    // The sixth character is not expected.
    let ends_early = driver("Hola !", 3000, "always @(step) if (step == 8) $finish;");
    test_dir
        .write("in/copy/lcd.v", good("Hola"))
        .write("in/copy/model.v", &model)
        .write("in/ends early/lcd.v", ends_early)
        .write("in/fast lcd/lcd.v", hasty("Hola"))
        .write("in/fast lcd/model.v", model.replace("= 270000", "= 900000"))
        .write("in/same name/lcd.v", hasty("Hola"))
        .write("in/same name/b.v", slow_bench("").replace("tb;", "bench;"));
    let ran = grade(&test_dir).exits(1);
    assert_eq!(row(&ran, "copy")["verdict"], "pass", "{}", ran.stdout);
    assert_ne!(row(&ran, "ends early")["verdict"], "pass");
    assert_says(row(&ran, "fast lcd"), "reason", "how fast the LCD is");
    assert_eq!(row(&ran, "same name")["verdict"], "fail");
}

#[test]
fn neither_a_finish_nor_a_broken_top_earns_a_pass() {
    let test_dir = test_dir_with(&format!("{CASE}run = '.'\nfor = '70ms'\n"));
    let ending = |task: &str| {
        driver(
            "Hola !",
            3000,
            &format!("always @(step) if (step == 8) {task};"),
        )
    };
    let top = format!("module top (input clk_1mhz, {OUTPUTS}); lcd u (clk_1mhz, {PINS}) endmodule");
    test_dir
        .write("in/broken/lcd.v", good("Hola"))
        .write("in/broken/top.v", top)
        .write("in/finish/lcd.v", ending("$finish"))
        .write("in/stop/lcd.v", ending("$stop"));
    let ran = grade(&test_dir).exits(1);
    assert!(ran.stdout.contains("3 cases: 0 passed"), "{}", ran.stdout);
    assert_says(row(&ran, "broken"), "reason", "the top `top` was left out");
}

#[test]
fn every_report_says_which_top_and_clock_were_judged_and_on_whose_word() {
    let test_dir = test_dir_with(&format!("{CASE}run = '.'\nfor = '125ms'\n"));
    test_dir
        .write("in/ana/lcd.v", hasty("Hola").replace("clk_1mhz", "clk"))
        .write(
            "in/ana/lab.sdc",
            "create_clock -period 2000 [get_ports clk]",
        );
    let mut command = test_dir.command();
    command
        .args(["test", "--submissions", "in"])
        .env("GITHUB_ACTIONS", "true");
    let ran = test_dir.finish(&mut command).exits(0);
    let row = row(&ran, "ana");
    assert_eq!([&row["top"], &row["clock"]], ["lcd", "clk at 500 kHz"]);
    assert_says(row, "clock_evidence", "lab.sdc");

    let caveat = "the suite gives no clock rate";
    assert_says(row, "caveats", caveat);
    assert!(ran.stderr.contains("::warning title=ana / lab%3A caveat::"));
    let files = ["results.csv", "report.html", "junit.xml"];
    let files = files.map(|name| test_dir.read(&format!("lcdsim-out/{name}")));
    for text in files.iter().chain([&ran.stdout, &ran.stderr]) {
        assert!(
            text.contains(caveat) && text.contains("clk at 500 kHz"),
            "{text}"
        );
    }

    // With the board's rate in the suite, the student's word counts for nothing.
    test_dir.write(
        "lcdsim.toml",
        format!("{CASE}run = '.'\nfor = '70ms'\nclock = '1MHz'"),
    );
    assert_eq!(verdicts(&grade(&test_dir)), ["ana: fail"]);
}

#[test]
fn a_submission_that_keeps_its_own_time_gets_no_verdict() {
    let test_dir = test_dir_with(&format!("{CASE}run = '.'\nfor = '125ms'\nclock = '1MHz'\n"));
    let header = format!("wrap (input clk_in, {OUTPUTS});");
    test_dir
        .write("in/ana/lcd.v", hasty("Hola"))
        .write("in/ana/wrap.v", bench(&header, 1000, ""));
    let ran = grade(&test_dir).exits(1);
    assert_says(row(&ran, "ana"), "reason", "keeps time by delays");
}

/// A VHDL driver for 1 kHz that shows `A`, with `extra` among its statements.
fn vhdl_driver(extra: &str) -> String {
    format!(
        r#"library ieee; use ieee.std_logic_1164.all;
entity lcd is port (clk : in std_logic; lcd_e, lcd_rs : out std_logic;
  lcd_data : out std_logic_vector(7 downto 0)); end;
architecture rtl of lcd is
  signal n : natural := 0;
  signal tick : std_logic := '0';
begin
  n <= n + 1 when rising_edge(tick) and n < 96;
  lcd_e <= '1' when n > 64 and n mod 8 = 2 else '0';
  lcd_rs <= '1' when n >= 88 else '0';
  lcd_data <= x"38" when n < 72 else x"0C" when n < 80 else x"01" when n < 88 else x"41";
  {extra}
end;"#
    )
}

#[test]
fn vhdl_is_graded_by_the_same_rules() {
    let suite = "[[case]]\nrun = ['{submission}', 'bench.vhd']\ntop = 'bench'\nexpect = ['A']\n";
    let test_dir = test_dir_with(suite);
    let bench = "library ieee; use ieee.std_logic_1164.all;
entity bench is end;
architecture sim of bench is
  signal clk, lcd_e, lcd_rs : std_logic := '0';
  signal lcd_data : std_logic_vector(7 downto 0);
begin
  clk <= not clk after 500 us;
  dut : entity work.lcd port map (clk, lcd_e, lcd_rs, lcd_data);
  process begin wait for 120 ms; std.env.finish; end process;
end;";
    let finishes =
        "tick <= clk; process (n) begin if n = 95 then std.env.finish; end if; end process;";
    test_dir
        .write("bench.vhd", bench)
        .write("in/finishes/lcd.vhd", vhdl_driver(finishes))
        .write(
            "in/own clock/lcd.vhd",
            vhdl_driver("tick <= not tick after 600 us;"),
        )
        .write("in/plain/lcd.vhd", vhdl_driver("tick <= clk;"));
    let ran = grade(&test_dir).exits(1);
    assert_eq!(
        verdicts(&ran),
        ["finishes: pass", "own clock: error", "plain: pass"],
        "{}",
        ran.stdout
    );
}

#[test]
fn a_wrapper_or_an_example_is_not_graded_in_place_of_the_design() {
    let test_dir = test_dir_with(&format!("{CASE}run = '.'\nfor = '70ms'\n"));
    let around = |name: &str, inner: &str| {
        format!(
            "module {name} (input clk_1mhz, {OUTPUTS}); {inner} u (clk_1mhz, {PINS}); endmodule"
        )
    };
    let named = |name: &str| good("Hola").replace("module lcd", &format!("module {name}"));
    let adjustable = hasty("Hola")
        .replace("module lcd", "module lcd #(parameter WAIT = 1000)")
        .replace("? 1000", "? WAIT");
    let lost_enable = "module lab (input c, output [8:0] J); lcd u (c, , J[8], J[7:0]); endmodule";
    test_dir
        .write("in/broken/lab.v", named("lab").replace("endcase", ""))
        .write("in/broken/example/top.v", named("top"))
        .write("in/no pins/lcd.v", good("Hola"))
        .write("in/no pins/lab.v", lost_enable)
        .write("in/no pins/main.v", around("example_top", "lcd"))
        .write("in/rival/top.v", named("top"))
        .write("in/rival/lab.v", named("lab").replace("endcase", ""))
        .write("in/slowed/lcd.v", &adjustable)
        .write("in/slowed/main.v", around("run_test", "lcd #(3000)"))
        .write("in/with example/lab.v", named("lab"))
        .write(
            "in/with example/demo.v",
            named("demo").replace("endcase", "").replace("lcd_rs", "rs"),
        )
        .write(
            "in/wrapped/lcd.v",
            adjustable.replace("module lcd", "module top"),
        )
        .write("in/wrapped/main.v", around("top_sim", "top #(3000)"));
    let ran = grade(&test_dir).exits(1);
    assert_eq!(
        verdicts(&ran),
        [
            "broken: error",
            "no pins: error",
            "rival: error",
            "slowed: error",
            "with example: pass",
            "wrapped: fail"
        ],
        "{}",
        ran.stdout
    );
    assert_says(row(&ran, "slowed"), "reason", "changes `WAIT`");
}
