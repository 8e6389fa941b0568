//! Designs in both languages.

use super::common::{RunOutput, TestDir, repo};
use super::{IEEE, WRITER, assert_clean, assert_refused, top};

const MODULES: &str = include_str!("mixed/vhdl_top/blocks.v");
const ENTITIES: &str = include_str!("mixed/verilog_top/blocks.vhd");
const CAVEAT: &str = "netlists, which were not compared with their source";

fn run(files: &[(&str, &str)], arguments: &[&str]) -> RunOutput {
    let test_dir = TestDir::new();
    for (name, text) in files {
        test_dir.write(&format!("lab/{name}"), text);
    }
    test_dir.run(&[&["run", "lab"], arguments].concat())
}

/// A Verilog top that shows `text` through the VHDL writer. `body` starts on line 2.
fn run_verilog_top(body: &str, entities: &str, arguments: &[&str]) -> RunOutput {
    let top = format!(
        "module top (input clk, output lcd_e, lcd_rs, output [7:0] lcd_data); wire [15:0] text;\n\
         {body}\nwriter pen (clk, text, lcd_e, lcd_rs, lcd_data); endmodule"
    );
    let files = [
        ("top.v", &*top),
        ("writer.vhd", WRITER),
        ("blocks.vhd", entities),
    ];
    run(&files, &[&["--clock", "10kHz"], arguments].concat())
}

/// A VHDL top that shows `text` through the VHDL writer. `body` starts on line 2.
fn run_vhdl_top(body: &str, modules: &str, arguments: &[&str]) -> RunOutput {
    let top = top("", body);
    let files = [
        ("top.vhd", &*top),
        ("writer.vhd", WRITER),
        ("blocks.v", modules),
    ];
    run(&files, &[&["--clock", "10kHz"], arguments].concat())
}

#[track_caller]
fn assert_says(ran: &RunOutput, words: &[&str]) {
    for words in words {
        assert!(ran.stdout.contains(words), "{words}: {}", ran.stdout);
    }
}

#[test]
fn verilog_passes_parameters_and_ports_of_every_kind_to_vhdl() {
    let board = include_str!("mixed/verilog_top/board.v");
    let files = [
        ("board.v", board),
        ("blocks.vhd", ENTITIES),
        ("writer.vhd", WRITER),
    ];
    let ran = run(&files, &["--param", "BASE=3"]);
    assert_says(
        &ran,
        &[
            "CLOCK at 10 kHz",
            "lab/writer.vhd:20",
            "came to rest",
            CAVEAT,
        ],
    );
    assert_clean(ran, "Ok");
}

#[test]
fn vhdl_passes_generics_and_ports_of_every_kind_to_verilog() {
    let board = include_str!("mixed/vhdl_top/board.vhd");
    let ran = run(
        &[("board.vhd", board), ("blocks.v", MODULES)],
        &["--param", "Base=3"],
    );
    assert_says(
        &ran,
        &["osc at 10 kHz", "lab/blocks.v:9", "came to rest", CAVEAT],
    );
    // `total` starts as a wide zero, which GHDL 2.0 also makes of some other constants.
    let is_in_doubt = ran.stdout.contains("a zero of 64 bits or more");
    let ran = ran.exits(0);
    assert_eq!(ran.screen()[0], "Ok");
    assert_eq!(ran.rules("warning").len(), usize::from(is_in_doubt));
}

#[test]
fn a_driver_in_the_other_language_is_reset_and_reads_the_busy_flag() {
    for [hello, driver] in [["v", "vhd"], ["vhd", "v"]] {
        let hello = repo(&format!("hdl/lcd_hello.{hello}"));
        let driver = repo(&format!("hdl/lcd_driver.{driver}"));
        let [hello, driver] = [&hello, &driver].map(|path| path.to_str().unwrap());
        let flags = ["--param", "POLL_BUSY=1", "--param", "LINE1=Hi"];
        let ran = TestDir::new().run(&[&["run", hello, driver], &flags[..]].concat());
        assert_says(&ran, &["rst_ni, active low", "reads the busy flag"]);
        assert_clean(ran, "Hi");
    }
}

#[test]
fn each_language_is_adapted_and_a_second_driver_is_found_across_them() {
    let body = "reg [7:0] count = 0; always @(posedge clk) count = count + 1;
        wire late; echo u (clk, count, late);
        assign text = {late ? \"N\" : \"O\", \"k\"}; assign lcd_rs = clk;";
    let echo = format!(
        "{IEEE} entity echo is port (clk : in std_logic; count : in unsigned(7 downto 0); late : out std_logic); end;
         architecture rtl of echo is signal own : integer range 0 to 255 := 0; begin
         own <= own + 1 when rising_edge(clk);
         late <= '1' when rising_edge(clk) and own /= count;
         end;"
    );
    let ran = run_verilog_top(body, &echo, &[]).exits(1);
    assert_says(
        &ran,
        &[
            "lab/top.v:2",
            "lab/blocks.vhd:3",
            "of `echo` takes it in",
            "`lcd_rs` has two drivers",
        ],
    );
}

#[test]
fn a_language_that_cannot_affect_the_lcd_is_left_out() {
    let body = "signal heard, line : std_logic_vector(3 downto 0); begin text <= x\"4F6B\";
        beside : entity work.talker port map (clk, line, heard);";
    let ran = run_vhdl_top(body, MODULES, &[]);
    assert_says(&ran, &["under GHDL", "beside  nothing there"]);
    assert!(!ran.stdout.contains(CAVEAT));
    assert_clean(ran, "Ok");

    let top = "module top (input clk, output lcd_e, lcd_rs, hs, output [7:0] lcd_data);
        pen #(10_000) u (clk, \"Ok\", lcd_e, lcd_rs, lcd_data); vga beside (hs); endmodule";
    let no_netlist = format!(
        "{IEEE} entity vga is port (hs : out std_logic); end; architecture rtl of vga is begin
         process begin hs <= '1'; wait for 1 us; hs <= '0'; wait for 1 us; end process; end;"
    );
    let files = [
        ("top.v", top),
        ("blocks.v", MODULES),
        ("vga.vhd", &no_netlist),
    ];
    let ran = run(&files, &["--sim", "icarus", "--for", "120ms"]);
    assert_says(&ran, &["beside  nothing there"]);
    assert_clean(ran, "Ok");
}

#[test]
fn what_verilog_gives_vhdl_wrongly_is_an_error_at_its_line() {
    for (instance, words) in [
        ("settings u (.totl(text[7:0]));", "totl"),
        ("settings #(.ofset(1)) u (.total(text[7:0]));", "ofset"),
        (
            "settings u (.total(text));",
            "a width of 8, and here it has 16",
        ),
        (
            "settings #(.width(0)) u (.total(text[7:0]));",
            "the generic `width` of `settings`",
        ),
        (
            "settings #(.offset(2.5)) u (.total(text[7:0]));",
            "the generic `offset` of `settings`",
        ),
        (
            "talker u (1'b1, text[3:0]);",
            "`word` of `talker` has no default",
        ),
    ] {
        assert_refused(
            run_verilog_top(instance, ENTITIES, &[]),
            &["lab/top.v:2", words],
        );
    }
}

#[test]
fn what_vhdl_gives_verilog_wrongly_is_an_error_at_its_line() {
    let byte = "std_logic_vector(7 downto 0)";
    let component = |lists: &str, actual: &str| {
        format!(
            "component settings {lists}; end component;\nbegin c : settings port map ({actual});"
        )
    };
    for (body, words) in [
        (
            component(&format!("port (totl : out {byte})"), "text(7 downto 0)"),
            "`totl` is not a port",
        ),
        (
            component(&format!("port (total : in {byte})"), "text(7 downto 0)"),
            "the other direction",
        ),
        (
            component("port (total : out std_logic_vector(0 to 15))", "text"),
            "a width of 8",
        ),
        (
            "begin c : entity work.settings generic map (ofset => 1) port map (text(7 downto 0));"
                .into(),
            "`ofset` is not a parameter",
        ),
        ("begin c : entity work.settings port map (text);".into(), ""),
    ] {
        assert_refused(run_vhdl_top(&body, MODULES, &[]), &["lab/top.vhd:2", words]);
    }
}

#[test]
fn what_cannot_run_a_mixed_design_says_so() {
    let text = "assign text = \"Ok\";";
    for simulator in ["ghdl", "icarus"] {
        let ran = run_verilog_top(text, "", &["--sim", simulator]);
        assert_refused(ran, &["`top` mixes Verilog and VHDL", "leave --sim out"]);
    }
    let ran = run_verilog_top(text, "", &["--pin", "e=pen.step[0]"]);
    assert_refused(ran, &["`pen.step` is inside the other language"]);
    let bench = format!(
        "{IEEE} entity tb is end; architecture run of tb is
         signal clk, lcd_e, lcd_rs : std_logic := '0'; signal lcd_data : std_logic_vector(7 downto 0);
         begin clk <= not clk after 50 us;
         u : entity work.pen port map (clk, x\"4F6B\", lcd_e, lcd_rs, lcd_data); end;"
    );
    let ran = run(
        &[("tb.vhd", &bench), ("blocks.v", MODULES)],
        &["--top", "tb"],
    );
    assert_refused(ran, &["only a testbench in Verilog"]);
    let timed = format!(
        "{IEEE} entity source is port (text : out std_logic_vector(15 downto 0)); end;
         architecture rtl of source is begin process begin
         wait for 1 ms; text <= x\"4F6B\"; wait; end process; end;"
    );
    let ran = run_verilog_top("source u (text);", &timed, &[]);
    assert_refused(
        ran,
        &["lab/blocks.vhd:3", "`source` is VHDL", "mixed design"],
    );
}

#[test]
fn a_netlist_that_stops_gives_no_verdict() {
    let source = format!(
        "{IEEE} entity source is port (clk : in std_logic; text : out std_logic_vector(15 downto 0)); end;
         architecture rtl of source is signal n : integer := 1; begin
         n <= n * 50000 when rising_edge(clk);
         text <= x\"4F6B\" when n > 0 else x\"4E6F\"; end;"
    );
    let ran = run_verilog_top("source u (clk, text);", &source, &[]);
    assert_refused(ran, &["lab/blocks.vhd:3", "an integer overflows"]);
}
