//! Which constraint files and project settings hold for a design.

use crate::common::{RunOutput, TestDir};
use crate::{WRITER, run, showing, shown};

fn design(files: &[(&str, &str)]) -> TestDir {
    let test_dir = TestDir::new();
    let top = showing("top", "\"ok\"", "").replace("clk_1khz", "clk");
    test_dir.write("top.v", top).write("writer.v", WRITER);
    for (name, text) in files {
        test_dir.write(name, text);
    }
    test_dir
}

fn look_at(test_dir: &TestDir, path: &str) -> RunOutput {
    run(test_dir, &[path, "--for", "1us"])
}

#[track_caller]
fn assert_rate(ran: &RunOutput, rate: &str, caveat: &str) {
    assert_eq!(ran.inferred("clock"), format!("clk at {rate}"));
    let caveats = ran.caveats();
    assert!(
        caveats.contains(caveat) && caveats.is_empty() == caveat.is_empty(),
        "{caveats}"
    );
}

fn period(ns: u32) -> String {
    format!("create_clock -name main -period {ns} [get_ports clk]\n")
}

#[test]
fn the_verdict_follows_the_clock_that_the_tool_would_keep() {
    let slow = "set khz 1\ncreate_clock -name main -period [expr 1e6 / $khz] [get_ports clk]\n";
    let test_dir = design(&[("top.sdc", &(period(100_000) + slow))]);
    assert_eq!(shown(&test_dir, &["."]), "ok");
    test_dir.write("top.sdc", slow.to_owned() + &period(100_000));
    assert!(
        run(&test_dir, &["."])
            .exits(1)
            .rules("error")
            .contains(&"power-on-wait")
    );
}

#[test]
fn a_constraint_that_gives_no_rate_is_named() {
    for (text, caveat) in [
        (
            "\ncreate_clock -period $t [get_ports clk]",
            "top.xdc:2 cannot be read: `$t` is not set",
        ),
        (
            "create_clock -period 10 [get_ports CLK100]",
            "top.xdc:1 is for `CLK100`, which `top`",
        ),
    ] {
        let test_dir = design(&[("top.xdc", text)]);
        assert_rate(&look_at(&test_dir, "."), "50 MHz", caveat);
    }
    let test_dir = design(&[("top.qsf", "set_global_assignment -name SDC_FILE gone.sdc")]);
    assert_rate(
        &look_at(&test_dir, "."),
        "50 MHz",
        "`gone.sdc` was not found",
    );
}

#[test]
fn a_sourced_file_is_read_in_its_place_and_not_again() {
    let main = "set t 40\nsource [file join [file dirname [info script]] more/clock.sdc]";
    let test_dir = design(&[
        ("top.sdc", main),
        ("more/clock.sdc", "create_clock -period $t clk"),
    ]);
    assert_rate(&look_at(&test_dir, "."), "25 MHz", "");
    test_dir.write("more/clock.sdc", "source clock.sdc");
    assert_rate(&look_at(&test_dir, "."), "50 MHz", "does not end");
}

#[test]
fn backups_and_the_files_of_ip_cores_do_not_hide_the_clock() {
    let utf16 = format!("\u{FEFF}# señal\r\n{}", period(10));
    let test_dir = design(&[
        ("old/top.xdc", &period(40)),
        ("ip/rom_ooc.xdc", &period(20)),
    ]);
    let bytes: Vec<u8> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    test_dir.write("top.xdc", bytes);
    assert_rate(&look_at(&test_dir, "."), "100 MHz", "");
    test_dir.write("second.xdc", period(8));
    assert_rate(
        &look_at(&test_dir, "."),
        "125 MHz",
        "top.xdc:2 gives 100 MHz",
    );
}

#[test]
fn quartus_reads_the_listed_sdc_or_else_the_projects_own() {
    let test_dir = design(&[
        ("top.qsf", ""),
        ("top.sdc", &period(40)),
        ("b.sdc", &period(10)),
    ]);
    assert_rate(&look_at(&test_dir, "."), "25 MHz", "");
    test_dir.write("top.qsf", "set_global_assignment -name SDC_FILE b.sdc");
    assert_rate(&look_at(&test_dir, "."), "100 MHz", "");
}

const VIVADO_PROJECT: &str = r#"<Project><FileSets>
  <FileSet Name="sources_1" Type="DesignSrcs">
    <File Path="$PPRDIR/earlier.v"/><Config><Option Name="TopModule" Val="earlier"/></Config>
  </FileSet>
  <FileSet Name="sources_2" Type="DesignSrcs">
    <File Path="$PPRDIR/a_mock.v"><FileInfo><Attr Name="UsedIn" Val="simulation"/></FileInfo></File>
    <File Path="$PPRDIR/top.v"/><File Path="$PPRDIR/writer.v"/><File Path="$PPRDIR/rtl/real.v"/>
    <Config><Option Name="TopModule" Val="top"/><Verilog_Define Name="FIRST" Val="111"/></Config>
  </FileSet>
  <FileSet Name="constrs_1" Type="Constrs"><File Path="$PPRDIR/a.xdc"/></FileSet>
  <FileSet Name="constrs_2" Type="Constrs">
    <File Path="$PPRDIR/b.xdc"/>
    <File Path="$PPRDIR/c.xdc"><FileInfo><Attr Name="UserDisabled" Val="1"/></FileInfo></File>
  </FileSet>
  <FileSet Name="sim_1" Type="SimulationSrcs">
    <File Path="$PPRDIR/letter.v"/><Config><Verilog_Define Name="FIRST" Val="63"/></Config>
  </FileSet>
</FileSets><Runs>
  <Run Id="synth_1" Type="Ft3:Synth" SrcSet="sources_1" ConstrsSet="constrs_1"/>
  <Run Id="synth_2" Type="Ft3:Synth" SrcSet="sources_2" ConstrsSet="constrs_2" State="current"/>
</Runs></Project>"#;

#[test]
fn vivado_takes_the_active_sets_and_what_is_synthesised() {
    let letter =
        |text: &str| format!("module letter (output [7:0] q); assign q = \"{text}\"; endmodule");
    let body = "wire [7:0] first = `FIRST; wire [7:0] second; letter l (second);";
    let top = showing("top", "{first, second}", body).replace("clk_1khz", "clk");
    let test_dir = design(&[
        ("lab.xpr", VIVADO_PROJECT),
        (
            "top.v",
            &format!("`ifndef FIRST\n`define FIRST 33\n`endif\n{top}"),
        ),
        ("earlier.v", &showing("earlier", "\"no\"", "")),
        ("rtl/real.v", &letter("k")),
        ("a_mock.v", &letter("?")),
        ("letter.v", &letter("?")),
        ("a.xdc", &period(20)),
        ("b.xdc", &period(1_000_000)),
        ("c.xdc", &period(10)),
    ]);
    for path in ["lab.xpr", "."] {
        let ran = run(&test_dir, &[path]).exits(0);
        assert_eq!(ran.screen()[0], "ok");
        assert_rate(&ran, "1 kHz", "");
    }
}
