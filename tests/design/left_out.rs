//! A top that cannot run gives status 2, whatever works beside it or below it.

use crate::common::{RunOutput, TestDir};
use crate::{WRITER, run, showing};

/// Holds the driver `sign`. None of its own names is an LCD's.
const BOARD: &str = "module outer (input c, output [9:0] g);
  sign u (c, g[9], g[8], g[7:0]);
endmodule
";

const IEEE: &str = "library ieee; use ieee.std_logic_1164.all;\n";

const VHDL_BOARD: &str = "entity outer is
  port (clk_1khz : in std_logic; g : out std_logic_vector(9 downto 0));
end entity;
architecture rtl of outer is
begin
  u : entity work.sign port map (clk_1khz, g(9), g(8), g(7 downto 0));
end;
";

/// A VHDL driver that shows `A`.
const VHDL_SIGN: &str = r#"entity sign is
  port (clk_1khz : in std_logic; lcd_e, lcd_rs : out std_logic;
        lcd_data : out std_logic_vector(7 downto 0));
end entity;
architecture rtl of sign is
  signal n : natural := 0;
begin
  n <= n + 1 when rising_edge(clk_1khz) and n < 96;
  lcd_e <= '1' when n > 64 and n mod 8 = 2 else '0';
  lcd_rs <= '1' when n >= 88 else '0';
  lcd_data <= x"38" when n < 72 else x"0C" when n < 80 else x"01" when n < 88 else x"41";
end;
"#;

/// A folder with the working driver `sign`, and `files`.
fn verilog(files: &[(&str, &str)]) -> RunOutput {
    let test_dir = TestDir::new();
    test_dir
        .write("writer.v", WRITER)
        .write("sign.v", showing("sign", "\"ok\"", ""));
    for (name, text) in files {
        test_dir.write(name, text);
    }
    run(&test_dir, &[".", "--for", "120ms"])
}

fn vhdl(files: &[(&str, &str)]) -> RunOutput {
    let test_dir = TestDir::new();
    for (name, text) in [("sign.vhd", VHDL_SIGN)].iter().chain(files) {
        test_dir.write(name, format!("{IEEE}{text}"));
    }
    test_dir.run(&["run", ".", "--for", "120ms"])
}

#[track_caller]
fn assert_shown_without_verdict(ran: RunOutput, text: &str) {
    let ran = ran.exits(2);
    assert_eq!((ran.inferred("top"), ran.screen()[0]), ("sign", text));
    ran.refused(&["was left out", "--top sign"]);
}

#[track_caller]
fn assert_nothing_ran(ran: RunOutput, cause: &str) {
    assert_eq!(ran.report["transfers"], 0, "{}", ran.stdout);
    ran.refused(&[cause]);
}

#[test]
fn a_slip_in_a_verilog_top_hides_neither_it_nor_its_driver() {
    for (right, wrong) in [
        ("g[7:0]);", "g[7:0])"),
        ("u (c,", "u c,"),
        ("outer (input", "outer input"),
        ("module outer", "modul outer"),
        ("  sign", "  /* the driver\n  sign"),
    ] {
        let ran = verilog(&[("outer.v", &BOARD.replace(right, wrong))]);
        assert_shown_without_verdict(ran, "ok");
    }
}

#[test]
fn a_slip_in_a_vhdl_top_hides_neither_it_nor_its_driver() {
    for (right, wrong) in [
        ("0));\nend;", "0))\nend;"),
        ("0));\nend entity", "0);\nend entity"),
        ("entity outer", "entty outer"),
        ("begin\n", ""),
    ] {
        let ran = vhdl(&[("outer.vhd", &VHDL_BOARD.replace(right, wrong))]);
        assert_shown_without_verdict(ran, "A");
    }
    let (entity, architecture) = VHDL_BOARD.split_at(VHDL_BOARD.find("architecture").unwrap());
    let broken = architecture
        .replace("begin", "")
        .replace("entity work.", "");
    let ran = vhdl(&[("outer.vhd", entity), ("body.vhd", &broken)]);
    assert_shown_without_verdict(ran, "A");
}

#[test]
fn a_unit_that_the_broken_top_does_not_hold_is_not_run() {
    let lacks_driver = BOARD.replace("outer", "top").replace("sign", "lcd_driver");
    assert_nothing_ran(verilog(&[("top.v", &lacks_driver)]), "`lcd_driver`");
    // Nothing tells which of these two is the design.
    let rival = showing("clock", "\"hi\"", "wire = ;");
    let ran = verilog(&[("clock.v", &rival)]);
    assert_nothing_ran(ran, "if `sign` is the top, give --top sign");
    let pinless = "module top (input clk, output led); writer lcd (clk, 0, , , ); endmodule";
    assert_nothing_ran(verilog(&[("top.v", pinless)]), "`writer` has LCD pins");
}

#[test]
fn an_old_version_does_not_stand_in_for_a_unit_that_does_not_parse() {
    let broken = VHDL_SIGN.replace("0));", "0);");
    let alone = [("sign.vhd", broken.as_str()), ("v1/sign.vhd", VHDL_SIGN)];
    assert_nothing_ran(vhdl(&alone), "sign.vhd:");
    let below_top = [alone[0], alone[1], ("outer.vhd", VHDL_BOARD)];
    assert_nothing_ran(vhdl(&below_top), "sign.vhd:");
    let mistyped = WRITER.replace("module writer", "modle writer");
    let ran = verilog(&[("writer.v", &mistyped), ("old/writer.v", WRITER)]);
    assert_nothing_ran(ran, "writer.v:2");
}

#[test]
fn a_projects_top_is_the_design_even_if_it_is_absent_or_has_no_lcd() {
    let project = (
        "lab.qsf",
        "set_global_assignment -name TOP_LEVEL_ENTITY lab3",
    );
    assert_shown_without_verdict(verilog(&[project]), "ok");
    let ran = verilog(&[project, ("lab3.bdf", "(symbol (text \"sign\"))")]);
    assert_shown_without_verdict(ran, "ok");
    let ran = verilog(&[project, ("lab3.bdf", "(symbol (text \"adder\"))")]);
    assert_nothing_ran(ran, "schematic");
    let blinker = "module lab3 (input c, output led); assign led = c; endmodule";
    assert_nothing_ran(verilog(&[project, ("lab3.v", blinker)]), "--top sign");
}

#[test]
fn what_is_broken_beside_a_working_top_does_no_harm() {
    let wrapper = |name: &str| BOARD.replace("outer", name).replace("0]);", "0])");
    let ran = verilog(&[
        ("sign_tb.v", &wrapper("sign_tb")),
        ("old/outer.v", &wrapper("outer")),
        ("bench.v", "module bench; sign u (, ; endmodule"),
        ("scratch.v", &showing("scratch", "0", "wire = ;")),
        (
            "lcd.v",
            "module lcd (output lcd_e, lcd_rs); wire = ; endmodule",
        ),
        (
            "alu.v",
            "module alu (input [4:0] rs, sign); lost l (sign); endmodule",
        ),
        ("notes.v", "// module outer; sign u (); endmodule"),
    ]);
    assert_eq!(ran.exits(0).inferred("top"), "sign");

    let bench = VHDL_BOARD
        .replace("outer", "tb")
        .replace("0));\nend e", "0);\nend e");
    let draft = VHDL_SIGN.replace("sign ", "draft ").replace("begin", "");
    let ran = vhdl(&[("tb.vhd", &bench), ("draft.vhd", &draft)]);
    assert_eq!(ran.exits(0).inferred("top"), "sign");
}

#[test]
fn a_likelier_top_that_does_not_hold_the_driver_is_named() {
    let empty = |name| format!("module {name} (input c, output [9:0] g); assign g = 0; endmodule");
    let ran = verilog(&[("top.v", &empty("top"))]).exits(0);
    assert!(
        ran.caveats()
            .contains("is named as the top, and does not hold `sign`")
    );
    let pins = "set_property LOC A1 [get_ports c]\nset_property LOC A2 [get_ports {g[0]}]";
    let ran = verilog(&[("lab.v", &empty("lab")), ("lab.xdc", pins)]).exits(0);
    assert!(
        ran.caveats()
            .contains("has the ports that the constraints place")
    );
    assert_eq!(verilog(&[("lab.v", &empty("lab"))]).exits(0).caveats(), "");
}
