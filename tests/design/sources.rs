use crate::common::TestDir;
use crate::{WRITER, run, showing, shown};

fn test_dir() -> TestDir {
    let test_dir = TestDir::new();
    test_dir.write("p/writer.v", WRITER);
    test_dir
}

#[test]
fn tool_output_backups_and_broken_experiments_are_left_alone() {
    let test_dir = test_dir();
    test_dir.write(
        "p/top.v",
        showing("top", "\"ok\"", "") + "module sketch; nowhere n (); oops endmodule\n",
    );
    let stale = showing("top", "\"no\"", "");
    for path in [
        "db/top.v",
        "simulation/modelsim/top.v",
        "p.runs/synth_1/top.v",
        "lcdsim-out/top.v",
        ".git/top.v",
        "top - Copy.v",
        "backup/top.v",
        "top_bb.v",
        "top_sim_netlist.v",
    ] {
        test_dir.write(&format!("p/{path}"), &stale);
    }
    test_dir
        .write("p/adder.v", "module adder (input a output b);")
        .write("p/._top.v", b"\0\x05\x16\x07");
    assert_eq!(shown(&test_dir, &["p"]), "ok");
}

#[test]
fn encodings_spaces_and_accents_make_no_difference_and_files_stay_as_they_are() {
    let source = format!("// señal\n{}", showing("top", "\"ok\"", "")).replace('\n', "\r\n");
    let latin: Vec<u8> = source.chars().map(|character| character as u8).collect();
    let utf16: Vec<u8> = format!("\u{FEFF}{source}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [
        latin,
        utf16,
        format!("\u{FEFF}{source}\u{1A}").into_bytes(),
        source.replace('\n', "").into_bytes(),
    ] {
        let test_dir = TestDir::new();
        test_dir
            .write("Práctica 3/-mi diseño $(x).V", &bytes)
            .write("Práctica 3/writer.v", WRITER);
        assert_eq!(shown(&test_dir, &["Práctica 3"]), "ok");
        assert_eq!(
            std::fs::read(test_dir.path("Práctica 3/-mi diseño $(x).V")).unwrap(),
            bytes
        );
        assert_eq!(
            std::fs::read_dir(test_dir.path("Práctica 3"))
                .unwrap()
                .count(),
            2
        );
    }
}

#[test]
fn a_latin_1_character_in_a_string_stays_one_byte() {
    let test_dir = test_dir();
    test_dir.write(
        "p/top.v",
        showing("top", "\"añ\"", "")
            .chars()
            .map(|c| c as u8)
            .collect::<Vec<_>>(),
    );
    let ran = run(&test_dir, &["p"]).exits(0);
    assert_eq!(
        [&ran.report["ddram"][0], &ran.report["ddram"][1]],
        [0x61, 0xF1]
    );
}

#[test]
fn errors_point_at_the_users_path_and_line() {
    let test_dir = test_dir();
    test_dir.write(
        "p/mi diseño.v",
        format!(
            "// uno\r\n// dos\r\n{}",
            showing("top", "\"ok\"", "wire = ;")
        ),
    );
    run(&test_dir, &["p"]).refused(&["p/mi diseño.v:4"]);
}

#[test]
fn packages_macros_and_includes_are_found_in_any_order() {
    let test_dir = test_dir();
    let top = showing("top", "{letters::FIRST, `SECOND}", "");
    test_dir
        .write(
            "p/a_top.sv",
            format!(
                "`default_nettype none\n{}",
                top.replace("put ", "put wire ")
            ),
        )
        .write(
            "p/b_letters.sv",
            "package letters; localparam [7:0] FIRST = base::O; endpackage",
        )
        .write(
            "p/c_base.sv",
            "package base;\n`include \"C:\\Users\\ana\\inc\\LETTER.svh\"\nendpackage",
        )
        .write("p/inc/letter.svh", "localparam [7:0] O = \"o\";")
        .write(
            "p/z_defines.v",
            "`ifndef SECOND\n`define SECOND \"k\"\n`endif",
        );
    assert_eq!(shown(&test_dir, &["p"]), "ok");
    assert_eq!(shown(&test_dir, &["p", "-D", "SECOND=8'h68"]), "oh");
}

#[test]
fn a_module_that_is_included_is_not_compiled_twice() {
    let test_dir = test_dir();
    test_dir.write(
        "p/top.v",
        format!("`include \"writer.v\"\n{}", showing("top", "\"ok\"", "")),
    );
    assert_eq!(shown(&test_dir, &["p"]), "ok");
}

#[test]
fn memory_files_are_found_under_a_path_from_another_computer() {
    let reading = |path: &str| {
        showing(
            "top",
            "{rom[0], rom[1]}",
            &format!("reg [7:0] rom [0:1]; initial $readmemh(\"{path}\", rom);"),
        )
    };
    for path in [
        "text.hex",
        "/home/ana/lab/mem/text.hex",
        "C:\\\\Users\\\\José\\\\TEXT.HEX",
        "../../mem/text.hex",
    ] {
        let test_dir = test_dir();
        test_dir
            .write("p/top.v", reading(path))
            .write("p/mem/text.hex", "\u{FEFF}6F\r\n6B");
        assert_eq!(shown(&test_dir, &["p"]), "ok", "{path}");
    }
    let test_dir = test_dir();
    test_dir
        .write("p/top.v", reading("text.hex"))
        .write("elsewhere/text.hex", "6F 6B");
    run(&test_dir, &["p"]).refused(&["p/top.v:2", "text.hex", "-I"]);
    assert_eq!(shown(&test_dir, &["p", "-I", "elsewhere"]), "ok");
}

#[test]
fn a_vhdl_design_finds_its_data_file_in_a_folder() {
    let source = r#"library ieee; use ieee.std_logic_1164.all; use std.textio.all;
entity top is port (clk_1khz : in std_logic; e, rs : out std_logic; db : out std_logic_vector(7 downto 0)); end;
architecture a of top is
  impure function load return std_logic_vector is
    file f : text open read_mode is "mem/byte.txt"; variable l : line; variable v : bit_vector(7 downto 0);
  begin readline(f, l); read(l, v); return to_stdlogicvector(v); end;
  constant byte : std_logic_vector(7 downto 0) := load;
  signal n : natural := 0;
begin
  process (clk_1khz) begin if rising_edge(clk_1khz) and n < 60 then n <= n + 1; end if; end process;
  e <= '1' when n = 50 else '0'; rs <= '1'; db <= byte;
end;"#;
    let test_dir = TestDir::new();
    test_dir
        .write("p/top.vhd", source)
        .write("p/mem/byte.txt", "01000001\r\n");
    assert_eq!(
        test_dir.run(&["run", "p", "--for", "60ms"]).report["ddram"][0],
        0x41
    );
}

#[test]
fn of_two_definitions_the_nearer_is_used_and_a_tie_is_told() {
    let letters =
        |text: &str| format!("module letters (output [15:0] q); assign q = \"{text}\"; endmodule");
    let test_dir = test_dir();
    test_dir.write(
        "p/top.v",
        showing("top", "q", "wire [15:0] q; letters l (q);"),
    );
    test_dir
        .write("p/a/far/letters.v", letters("no"))
        .write("p/b/one.v", letters("ok"));
    let ran = run(&test_dir, &["p"]).exits(0);
    assert_eq!((ran.screen()[0], ran.caveats().as_str()), ("ok", ""));
    let ran = run(test_dir.write("p/c/two.v", letters("no")), &["p"]).exits(0);
    assert!(
        ran.caveats().contains("p/b/one.v:1") && ran.caveats().contains("p/c/two.v:1"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_quartus_project_gives_the_files_the_top_the_macros_and_the_parameters() {
    let test_dir = test_dir();
    let settings = "set_global_assignment -name TOP_LEVEL_ENTITY board\r
# set_global_assignment -name VERILOG_FILE gone.v\r
set_global_assignment -name VERILOG_FILE \"..\\P\\Writer.v\"\r
set_global_assignment -name VERILOG_FILE \"../my rtl/board.v\"\r
set_global_assignment -name VERILOG_MACRO \"FIRST=8'h6F\"\r
set_parameter -name SECOND 107\r\n";
    test_dir
        .write("quartus/lab.qsf", settings)
        .write("quartus/lab.qpf", "");
    test_dir.write(
        "my rtl/board.v",
        showing("board", "{`FIRST, SECOND}", "parameter [7:0] SECOND = 0;"),
    );
    test_dir.write("quartus/trial.v", showing("trial", "\"no\"", ""));
    for path in ["quartus/lab.qsf", "quartus/lab.qpf", "quartus", "."] {
        assert_eq!(shown(&test_dir, &[path]), "ok", "{path}");
    }
    std::fs::remove_file(test_dir.path("p/writer.v")).unwrap();
    run(&test_dir, &["quartus/lab.qsf"])
        .refused(&["`writer`", "lab.qsf lists files that are not there"]);
}

#[test]
fn a_vivado_project_gives_the_files_and_the_top() {
    let test_dir = test_dir();
    let project = r#"<?xml version="1.0" encoding="UTF-8"?>
<Project Version="7" Path="C:/lab/lab.xpr"><FileSets>
  <FileSet Name="sources_1" Type="DesignSrcs">
    <File Path="$PSRCDIR/sources_1/new/old.v"><FileInfo><Attr Name="UserDisabled" Val="1"/></FileInfo></File>
    <File Path="$PSRCDIR/sources_1/new/tops.v"/>
    <File Path="$PPRDIR/../p/writer.v"/>
    <Config><Option Name="TopModule" Val="second"/></Config>
  </FileSet>
  <FileSet Name="sim_1" Type="SimulationSrcs"><Config><Option Name="TopModule" Val="first"/></Config></FileSet>
</FileSets></Project>"#;
    test_dir.write("v/renamed.xpr", project).write(
        "v/lab.srcs/sources_1/new/old.v",
        showing("second", "\"no\"", ""),
    );
    test_dir.write(
        "v/lab.srcs/sources_1/new/tops.v",
        showing("first", "\"no\"", "") + &showing("second", "\"ok\"", ""),
    );
    assert_eq!(shown(&test_dir, &["v/renamed.xpr"]), "ok");
    assert_eq!(shown(&test_dir, &["v"]), "ok");
    run(test_dir.write("v/cut.xpr", &project[..200]), &["v/cut.xpr"])
        .refused(&["cut.xpr is not a Vivado project"]);
}

#[test]
fn what_is_no_design_is_refused_by_name() {
    let test_dir = TestDir::new();
    test_dir
        .write("notes/README.md", "")
        .write("drawn/top.bdf", "")
        .write("a.vcd", "")
        .write("empty.v", "// soon");
    std::fs::File::create(test_dir.path("huge.v"))
        .unwrap()
        .set_len(17 << 20)
        .unwrap();
    for (path, cause) in [
        ("nowhere", "nowhere does not exist"),
        ("notes", "no Verilog or VHDL in notes"),
        ("drawn", "schematic"),
        ("a.vcd", "lcdsim check"),
        ("empty.v", "no module or entity"),
        ("huge.v", "larger than 16 MiB"),
    ] {
        run(&test_dir, &[path]).refused(&[cause]);
    }
}

#[test]
fn too_many_files_are_refused() {
    let test_dir = TestDir::new();
    for number in 0..=2_000 {
        test_dir.write(&format!("p/{number}.v"), "");
    }
    run(&test_dir, &["p"]).refused(&["more than 2000 HDL files"]);
}
