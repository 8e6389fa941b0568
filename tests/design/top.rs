use crate::common::TestDir;
use crate::{WRITER, run, showing, shown};

/// Its own names say nothing, and `data` is not the bus.
const BENCH: &str = "`timescale 1us/1ns
module bench;
  reg clock = 0; reg [7:0] data = 0; wire a, b; wire [7:0] c;
  always #500 clock = !clock;
  top dut (clock, a, b, c);
  initial #100000 $finish;
endmodule";

fn test_dir() -> TestDir {
    let test_dir = TestDir::new();
    test_dir
        .write("p/writer.v", WRITER)
        .write("p/top.v", showing("top", "\"ok\"", ""));
    test_dir
}

#[test]
fn the_design_is_preferred_to_its_testbench_unless_that_is_named() {
    let test_dir = test_dir();
    test_dir.write("p/bench.v", BENCH);
    let ran = run(&test_dir, &["p"]).exits(0);
    assert_eq!(ran.inferred("top"), "top");
    assert!(
        ran.inference("top", "evidence")
            .contains("not the testbench `bench`")
    );
    for arguments in [&["p", "--top", "bench"][..], &["p", "p/bench.v"]] {
        let ran = run(&test_dir, arguments).exits(0);
        assert_eq!((ran.inferred("top"), ran.screen()[0]), ("bench", "ok"));
        assert_eq!(ran.inferred("pins"), "E=a RS=b R/W=0 DB7-0=c[7:0]");
    }
    assert_eq!(
        run(&test_dir, &["p", "p/bench.v", "--clock", "1kHz"]).inferred("top"),
        "top"
    );
    run(&test_dir, &["p", "--top", "bench", "--clock", "1kHz"])
        .refused(&["--clock does not apply"]);
}

#[test]
fn a_testbench_that_holds_the_bundled_lcd_is_the_top() {
    let test_dir = test_dir();
    test_dir.write(
        "p/bench.v",
        BENCH.replace("initial", "lcdsim_hd44780 lcd (a, b, 1'b0, c);\n initial"),
    );
    let ran = run(&test_dir, &["p"]).exits(0);
    assert_eq!((ran.inferred("top"), ran.screen()[0]), ("bench", "ok"));
    assert!(ran.report["comparisons"].as_u64() > Some(0));
}

#[test]
fn pins_that_a_testbench_leaves_open_are_watched_on_the_design() {
    let test_dir = test_dir();
    test_dir.write(
        "p/bench.v",
        BENCH.replace("clock, a, b, c", ".clk_1khz(clock)"),
    );
    let ran = run(&test_dir, &["p", "--top", "bench"]).exits(0);
    assert_eq!(
        ran.inferred("pins"),
        "E=dut.lcd_e RS=dut.lcd_rs R/W=0 DB7-0=dut.lcd_data[7:0]"
    );
    assert_eq!(ran.screen()[0], "ok");
}

#[test]
fn two_tops_are_listed_and_never_guessed_between() {
    let test_dir = test_dir();
    test_dir.write("p/other.v", showing("other", "\"hi\"", ""));
    run(&test_dir, &["p"]).refused(&["`other` (p/other.v:1)", "`top` (p/top.v:1)", "--top"]);
    assert_eq!(shown(&test_dir, &["p", "--top", "other"]), "hi");
    run(&test_dir, &["p", "--top", "othre"]).refused(&["did you mean `other`"]);
}

#[test]
fn a_working_driver_below_a_broken_top_is_shown_but_gets_no_verdict() {
    let test_dir = test_dir();
    test_dir.write(
        "p/board.v",
        "module board (input c, output [9:0] g); top t (c, g[9], g[8], g[7:0]); lost l (c); \
         endmodule",
    );
    let ran = run(&test_dir, &["p"]).exits(2);
    assert_eq!((ran.inferred("top"), ran.screen()[0]), ("top", "ok"));
    assert!(
        ran.caveats().contains("`board` was left out") && ran.caveats().contains("`lost`"),
        "{}",
        ran.stdout
    );
    // Not if the project says that the broken one is the design.
    run(test_dir.write("p/board.qsf", ""), &["p"]).refused(&["`lost` (p/board.v:1)", "--top top"]);
}

#[test]
fn a_broken_experiment_is_told_of_unless_a_project_names_the_top() {
    let test_dir = test_dir();
    test_dir.write(
        "p/experiment.v",
        showing("experiment", "\"hi\"", "lost l (clk_1khz);"),
    );
    assert!(
        run(&test_dir, &["p"])
            .exits(0)
            .caveats()
            .contains("`experiment` was left out")
    );
    assert_eq!(
        run(test_dir.write("p/top.qsf", ""), &["p"])
            .exits(0)
            .caveats(),
        ""
    );
}

#[test]
fn the_project_of_the_whole_wins_over_that_of_a_part() {
    let test_dir = test_dir();
    test_dir.write("p/top.qsf", "").write("p/writer.qsf", "");
    assert_eq!(run(&test_dir, &["p"]).exits(0).inferred("top"), "top");
}

#[test]
fn a_slip_in_the_design_does_not_hand_the_verdict_to_its_backup() {
    let test_dir = test_dir();
    test_dir
        .write("p/old/top.v", showing("top", "\"ok\"", ""))
        .write("p/top.v", showing("top", "\"ok\"", "wire = ;"));
    run(&test_dir, &["p"]).refused(&["p/top.v:2"]);
}

#[test]
fn a_slip_in_an_instance_does_not_make_its_module_the_top() {
    let test_dir = test_dir();
    test_dir.write(
        "p/top.v",
        showing("top", "\"ok\"", "").replace("lcd_data);\nendmodule", "lcd_data\nendmodule"),
    );
    run(&test_dir, &["p"]).refused(&["p/top.v:4", "--top writer"]);
}

#[test]
fn a_driver_that_reaches_no_port_is_pointed_out() {
    let test_dir = test_dir();
    test_dir.write(
        "p/top.v",
        "module top (input clk_1khz, output led); writer w (clk_1khz, \"ok\", , , ); endmodule",
    );
    let flags = "--pin e=w.e --pin rs=w.rs --pin rw=0 --pin db=w.db[7:0]";
    run(&test_dir, &["p"]).refused(&["`writer` has LCD pins", flags]);
    assert_eq!(
        shown(
            &test_dir,
            &format!("p {flags}").split(' ').collect::<Vec<_>>()
        ),
        "ok"
    );
}

#[test]
fn twins_in_the_two_languages_are_no_mix() {
    let entity = |name: &str| {
        format!(
            "library ieee; use ieee.std_logic_1164.all;
entity {name} is port (clk : in std_logic; e, rs : out std_logic; db : out std_logic_vector(7 downto 0)); end;
architecture a of {name} is begin e <= clk; rs <= '0'; db <= x\"00\"; end;"
        )
    };
    let test_dir = test_dir();
    test_dir
        .write("p/top.vhd", entity("top"))
        .write("p/writer.vhd", entity("writer"));
    assert_eq!(shown(&test_dir, &["p"]), "ok");
    test_dir
        .run(&["run", "p", "--top", "top"])
        .refused(&["p/top.v:1", "p/top.vhd:2", "--sim"]);
}
