use proptest::prelude::*;

use super::*;
use crate::text::fuzz;

fn read(files: &[(&str, &str)]) -> Constraints {
    let files = files.iter().map(|&(name, text)| (name.into(), text.into()));
    read_files(&files.collect::<Vec<_>>())
}

/// Each clock that is about `clk`, as `MHz@line`. One that cannot be read has `?` for its rate,
/// and one that is not on the port itself starts with `~`.
fn clocks(files: &[(&str, &str)]) -> String {
    let mut found = Vec::new();
    for clock in read(files).clocks {
        let mark = match &clock.target {
            ClockTarget::Ports(ports) if ports.iter().any(|port| port.resembles("clk", None)) => "",
            ClockTarget::Virtual(name) if name.resembles("clk", None) => "~",
            ClockTarget::Any => "~",
            _ => continue,
        };
        let rate = match clock.hz {
            Ok(hz) => format!("{:.0}", hz / 1e6),
            Err(_) => "?".into(),
        };
        let (_, line) = clock.place.rsplit_once(':').unwrap();
        found.push(format!("{mark}{rate}@{line}"));
    }
    found.join(" ")
}

#[track_caller]
fn assert_clocks(name: &str, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(clocks(&[(name, text)]), *expected, "{text}");
        let crlf = text.replace('\n', "\r\n");
        assert_eq!(clocks(&[(name, &crlf)]), *expected, "with CRLF: {text}");
    }
}

#[test]
fn an_sdc_clock_has_many_spellings() {
    assert_clocks(
        "a.sdc",
        &[
            (
                "set f 100\ncreate_clock -period [expr 1000.0 / $f] [get_ports clk]",
                "100@2",
            ),
            (
                "create_clock -name {c} \\\n -period 37.037ns \\\n [get_ports {other clk}]",
                "27@1",
            ),
            (
                "create_clock -period \"12.0 MHz\" -waveform {0 41} clk",
                "12@1",
            ),
            (
                "create_clock -period 25 MHz [get_ports -nocase CLK] # pin 4",
                "25@1",
            ),
            ("create_clock [get_ports {cl*}] -per 1e1", "100@1"),
            ("set p [get_ports clk]\ncreate_clock -period 10 $p", "100@2"),
            (
                "create_clock -period 10 [get_ports -filter {NAME =~ c?k}]",
                "100@1",
            ),
            ("create_clock -period 10 [get_nets clk_IBUF]", "100@1"),
            (
                "set_time_format -unit ps\ncreate_clock -period 8000 clk",
                "125@2",
            ),
            (
                "//it's Gowin's [\ncreate_clock -name c -period 37.037 [get_ports {clk}] -add",
                "27@2",
            ),
            ("define_clock {p:clk} -name c -freq 48", "48@1"),
            ("derive_clocks -period 20", "~50@1"),
            ("create_clock -name clk -period 10", "~100@1"),
            ("create_clock -name io -period 10", ""),
            ("create_clock -name clk -period 40 [get_pins {div|clk}]", ""),
            (
                "create_generated_clock -source [get_ports clk] -divide_by 2 [get_pins q]",
                "",
            ),
            ("if {0} {\ncreate_clock -period 10 clk\n}", ""),
        ],
    );
}

#[test]
fn a_clock_is_redefined_as_its_tool_would() {
    let twice = |second: &str| {
        format!("create_clock -name a -period 20 clk\ncreate_clock {second} -period 10 clk")
    };
    for (second, vivado, quartus, unknown) in [
        ("-name a", "100@2", "100@2", "100@2"),
        ("-add -name a", "100@2", "100@2", "100@2"),
        ("-name b", "100@2", "50@1", "100@2 50@1"),
        ("-add -name b", "100@2 50@1", "100@2 50@1", "100@2 50@1"),
    ] {
        let text = twice(second);
        assert_eq!(clocks(&[("a.xdc", &text)]), vivado, "{second}");
        assert_eq!(
            clocks(&[("a.qsf", ""), ("a.sdc", &text)]),
            quartus,
            "{second}"
        );
        assert_eq!(clocks(&[("a.sdc", &text)]), unknown, "{second}");
    }
    let first = "set t 8\ncreate_clock -period 20 clk";
    let second = "create_clock -period $t clk";
    assert_eq!(clocks(&[("a.xdc", first), ("b.xdc", second)]), "125@1");
    assert_eq!(
        clocks(&[("a.sdc", &format!("{first}\nremove_clock clk"))]),
        ""
    );
}

#[test]
fn a_clock_that_cannot_be_read_is_kept_with_its_line() {
    assert_clocks(
        "a.xdc",
        &[
            ("\ncreate_clock -period $t [get_ports clk]", "?@2"),
            (
                "create_clock -period 20 clk\ncreate_clock -period [board_period] clk",
                "?@2",
            ),
            (
                "create_clock -period 20 clk\nif {$fast} {\ncreate_clock -period 10 clk}",
                "50@1 ?@3",
            ),
            ("create_clock -period 10,0 clk", "?@1"),
            ("create_clock -period 0 clk", "?@1"),
            ("create_clock clk", "?@1"),
            ("create_clock -period 10 [get_ports $name]", "~?@1"),
            ("create_clock -period 10 [get_ports clk\nset a 1", "~?@1"),
            ("namespace eval n {create_clock -period 10 clk}", "~?@1"),
            ("source nowhere.tcl", "~?@1"),
            ("create_clock -period $t [get_ports other]", ""),
        ],
    );
    assert_clocks("a.ucf", &[("NET clk PERIOD = fast;", "?@1")]);
    assert_clocks("a.lpf", &[("FREQUENCY PORT \"clk\" MHz;", "?@1")]);
}

#[test]
fn ucf_has_comments_groups_and_long_statements() {
    assert_clocks(
        "a.ucf",
        &[
            (
                "/*\nNET clk PERIOD = 20 ns;\n*/\nNET clk PERIOD = 10 ns;",
                "100@4",
            ),
            (
                "NET clk PERIOD=10ns; // NET clk PERIOD=20ns;\n# NET clk PERIOD=5ns;",
                "100@1",
            ),
            (
                "net \"clk\"\n  loc = \"C9\" # pin\n  | period =\n 20.0ns HIGH 40%;",
                "50@1",
            ),
            ("NET a LOC = A1\nNET clk PERIOD = 12 MHz", "12@2"),
            ("NET clk PERIOD = 20;\nNET clk PERIOD = 10;", "100@2"),
            (
                "TIMESPEC TS_a =\n PERIOD \"g\"\n 8000 ps HIGH 50 %;\nNET clk TNM_NET = FFS g;",
                "125@1",
            ),
            (
                "NET a TNM = g;\nNET clk TNM = g;\nTIMESPEC TS01 = PERIOD : g : 40;",
                "25@3",
            ),
            (
                "NET clk TNM_NET = clk;\nTIMESPEC TS = PERIOD clk 10;\nNET clk PERIOD = 20;",
                "100@2",
            ),
            (
                "NET clk TNM = g;\nTIMESPEC TS = PERIOD g 20;\nTIMESPEC TS = PERIOD g 10;",
                "100@3",
            ),
            (
                "NET clk TNM = g;\nTIMEGRP all = g h;\nTIMESPEC TS = PERIOD TIMEGRP all 10;",
                "100@3",
            ),
            (
                "NET clk TNM = g;\nTIMESPEC A = PERIOD h 20 ns;\nTIMESPEC B = PERIOD g A/2;",
                "100@3",
            ),
            (
                "NET clk TNM = g;\nTIMESPEC A = PERIOD h 50 MHz;\nTIMESPEC B = PERIOD g A / 2;",
                "25@3",
            ),
            (
                "NET slow TNM_NET = clk_group;\nTIMESPEC TS_clk = PERIOD clk_group 1 us;",
                "",
            ),
            (
                "NET \"period\" LOC = A1;\nINST core/* TNM = g;\nNET clk PERIOD = 10;",
                "100@3",
            ),
        ],
    );
}

#[test]
fn lattice_and_quartus_have_periods_and_frequencies() {
    assert_clocks(
        "a.lpf",
        &[
            ("PERIOD PORT \"clk\" 10.000000 ns HIGH 5 ns ;", "100@1"),
            (
                "BLOCK RESETPATHS; frequency net \"clk_c\"\n 12.0 MHz PAR_ADJ 2;",
                "12@1",
            ),
            (
                "/* FREQUENCY PORT \"clk\" 1 MHz; */\n// FREQUENCY 2 MHz;\nFREQUENCY 25 MHz;",
                "~25@3",
            ),
            (
                "FREQUENCY PORT \"clk\" 50 MHz;\nPERIOD PORT \"clk\" 40;",
                "25@2",
            ),
        ],
    );
    assert_clocks("a.pcf", &[("set_frequency clk 12 # MHz", "12@1")]);
    let fmax = "set_global_assignment -name FMAX_REQUIREMENT";
    let uses = "set_instance_assignment -name CLOCK_SETTINGS main -to";
    assert_clocks(
        "a.qsf",
        &[
            (&format!("{fmax} \"27 MHz \""), "~27@1"),
            (
                &format!("{fmax} \"27.0 MHz\" -section_id main\n{uses} clk"),
                "27@1",
            ),
            (
                &format!("{fmax} \"1 MHz\" -section_id main\n{uses} ps2_clk"),
                "",
            ),
            (&format!("{fmax} 27MHz -disable"), ""),
        ],
    );
}

/// The pulls on `btn[0]`, `btn[1]` and `go`: `1` for up, `0` for down and `-` for none.
fn pulls(name: &str, text: &str) -> String {
    let constraints = read(&[(name, text)]);
    let bits = [("btn", Some(0)), ("btn", Some(1)), ("go", None)];
    let level = |(port, index)| match constraints.pull_of(port, index) {
        Some(Pull { high: true, .. }) => '1',
        Some(Pull { high: false, .. }) => '0',
        None => '-',
    };
    bits.into_iter().map(level).collect()
}

#[test]
fn every_format_has_pull_resistors() {
    let weak = "set_instance_assignment -name WEAK_PULL_UP_RESISTOR";
    for (name, text, expected) in [
        (
            "a.xdc",
            "set_property PULLUP true [get_ports {btn[1] go}]",
            "-11",
        ),
        (
            "a.xdc",
            "set_property PULLTYPE PULLDOWN [get_ports btn[*]]",
            "00-",
        ),
        (
            "a.xdc",
            "set_property -dict {PACKAGE_PIN A1 \\\n PULLUP TRUE} [get_ports btn]",
            "11-",
        ),
        (
            "a.xdc",
            "set_property PULLUP 1 [get_ports *]\nset_property PULLUP 0 [get_ports go]",
            "11-",
        ),
        (
            "a.xdc",
            "set_property -dict {PULLUP true PULLDOWN false} [get_ports go]",
            "--1",
        ),
        ("a.xdc", "set_property PULLUP true [get_ports GO]", "---"),
        (
            "a.xdc",
            "set_property BITSTREAM.CONFIG.UNUSEDPIN PULLUP [current_design]",
            "---",
        ),
        (
            "a.ucf",
            "NET \"BTN<0>\" LOC = A1 | PULLDOWN;\nNET go PULLUP;",
            "0-1",
        ),
        (
            "a.ucf",
            "NET \"btn(*)\" PULLUP = TRUE;\n#NET go PULLUP;",
            "11-",
        ),
        ("a.qsf", &format!("{weak} ON -to BTN[1..0]"), "11-"),
        (
            "a.qsf",
            &format!("{weak} OFF -to btn[0]\n{weak} ON -to *"),
            "-11",
        ),
        (
            "a.lpf",
            "IOBUF PORT \"btn[0]\" PULLMODE=UP;\nIOBUF ALLPORTS PULLMODE=DOWN;",
            "100",
        ),
        (
            "a.lpf",
            "DEFINE PORT GROUP \"g\" \"go\";\nIOBUF GROUP \"g\" PULLMODE=UP;",
            "--1",
        ),
        (
            "a.pcf",
            "set_io -nowarn -pullup yes btn[0] 4\nset_io go 5 -pullup yes",
            "1-1",
        ),
        ("a.pcf", "set_io -pullup no go 5", "---"),
        (
            "a.pdc",
            "ldc_set_port -iobuf {IO_TYPE=LVCMOS33 PULLMODE=100K} [get_ports go]",
            "--1",
        ),
        (
            "a.pdc",
            "set_io {btn[1]} -pinname 3 -RES_PULL Down\nset_io -port_name go -res_pull up",
            "-01",
        ),
        (
            "a.cst",
            "IO_PORT \"btn[0]\" IO_TYPE=LVCMOS33 PULL_MODE=UP;\n//IO_PORT \"go\" PULL_MODE=UP;",
            "1--",
        ),
    ] {
        assert_eq!(pulls(name, text), expected, "{text}");
    }
    let pull = read(&[("a.ucf", "\nNET go PULLUP;")]).pull_of("go", None);
    assert_eq!(pull.unwrap().place, "a.ucf:2");
}

const WORDS: &str = "create_clock ~-period ~NET ~PERIOD ~TIMESPEC ~TNM ~FREQUENCY ~PORT ~set_io ~\
    set ~$t~0~1.5~ns~µs~clk~[~]~{~}~\"~;~|~#~/*~*/~*~\\~\n";

proptest! {
    #![proptest_config(fuzz::config())]

    #[test]
    fn no_constraints_file_panics(text in fuzz::text_from(WORDS)) {
        for extension in EXTENSIONS {
            let clocks = read(&[(&format!("a.{extension}"), &text)]).clocks;
            prop_assert!(clocks.into_iter().flat_map(|clock| clock.hz).all(|hz| hz > 0.0));
        }
    }
}
