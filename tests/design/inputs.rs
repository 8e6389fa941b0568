use crate::common::TestDir;
use crate::{WRITER, run, showing, shown};

/// The first character is sent at 77 ms, and the second at 85 ms.
fn test_dir() -> TestDir {
    let test_dir = TestDir::new();
    test_dir.write("writer.v", WRITER);
    test_dir
}

fn with(flags: &[&str]) -> crate::common::RunOutput {
    run(
        &test_dir(),
        &[&["writer.v", "--clock", "1kHz"], flags].concat(),
    )
}

#[test]
fn set_takes_numbers_text_slices_and_times() {
    for (sets, row) in [
        (&["text=ok"][..], "ok"),
        (&["text=\"7\""], "7"),
        (&["text=0x6F6B"], "ok"),
        (&["text=16'h6f_6b"], "ok"),
        (&["text[15:8]=111", "text[7:0]=0b1101011"], "ok"),
        (&["text=OK", "text[5]=1"], "Ok"),
        (&["text=no@80 ms", "text=ok"], "oo"),
        (&["text=ok", "text[0:7]=0x82"], "oA"),
    ] {
        let flags: Vec<&str> = sets.iter().flat_map(|set| ["--set", set]).collect();
        assert_eq!(with(&flags).exits(0).screen()[0], row, "{sets:?}");
    }
}

#[test]
fn a_set_that_cannot_be_done_says_why() {
    for (set, cause) in [
        ("text=65536", "needs 17 bits, and `text` has 16"),
        ("text=abc", "needs 24 bits"),
        ("txet=1", "did you mean `text`"),
        ("e=1", "the design drives it"),
        ("clk=1", "which is the clock"),
        ("text=1@5", "has no unit"),
        ("text=0xZZ", "not a whole number"),
    ] {
        with(&["--set", set]).refused(&[cause]);
    }
}

#[test]
fn param_sets_numbers_and_text() {
    let test_dir = test_dir();
    test_dir.write(
        "top.v",
        showing(
            "top",
            "TEXT + STEP",
            "parameter TEXT = \"ab\", STEP = 0; localparam FIXED = 1;",
        ),
    );
    assert_eq!(
        shown(
            &test_dir,
            &[".", "--param", "TEXT=oj", "--param", "STEP=0x1"]
        ),
        "ok"
    );
    run(&test_dir, &[".", "--param", "FIXED=2"])
        .refused(&["`FIXED` is not a parameter of `top`", "TEXT and STEP"]);
}

#[test]
fn a_stimulus_file_sets_inputs_and_expects_screens() {
    let test_dir = test_dir();
    let file = "# año\r\n0 set text=\"no\"\r\n80 ms SET text[7:0] = 0x6B\r\n+500 µs Expect \
        \"n\"\r\n90ms expect \"nk\" \"\"\r\n";
    let run_with = |text: &str| {
        test_dir.write(
            "steps.txt",
            text.chars()
                .map(|character| character as u8)
                .collect::<Vec<_>>(),
        );
        run(
            &test_dir,
            &["writer.v", "--clock", "1kHz", "--stimulus", "steps.txt"],
        )
    };
    assert_eq!(run_with(file).exits(0).screen()[0], "nk");
    assert_eq!(
        run_with(&file.replace("+500 µs", "+10ms"))
            .exits(1)
            .rules("error"),
        ["screen-mismatch"]
    );
    run_with(&file.replace("text[7:0]", "txt")).refused(&["steps.txt:3:11", "did you mean `text`"]);
}

#[test]
fn inputs_that_were_never_driven_are_named_when_nothing_is_written() {
    let top = showing("top", "\"ok\"", "")
        .replace(
            "clk_1khz, out",
            "clk_1khz, input [3:0] code, input pause, go, out",
        )
        .replace("(clk_1khz", "(clk_1khz & go & !pause & !code");
    let test_dir = test_dir();
    test_dir.write("top.v", top);
    let ran = run(&test_dir, &["."]).exits(1);
    assert!(
        ran.finding("no-transfers")
            .to_string()
            .contains("--set go=1"),
        "{}",
        ran.stdout
    );
    assert_eq!(shown(&test_dir, &[".", "--set", "go=1"]), "ok");
}

#[test]
fn pulls_in_the_source_and_the_constraints_set_the_resting_level() {
    let top = showing("top", "\"o`\" + {a, b[0], c, d_n}", "pullup (b[0]);").replace(
        "clk_1khz, out",
        "clk_1khz, input tri1 a, input [1:0] b, input c, d_n, out",
    );
    let test_dir = test_dir();
    test_dir.write("top.v", top);
    test_dir.write("pins.xdc", "set_property PULLDOWN true [get_ports d_n]\n");
    assert_eq!(shown(&test_dir, &["."]), "ol");
    assert_eq!(shown(&test_dir, &[".", "--set", "a=0"]), "od");
}

#[test]
fn inout_bits_rest_as_inputs_do_while_the_design_does_not_drive_them() {
    let test_dir = test_dir();
    test_dir.write(
        "top.v",
        "module top (input clk_1khz, inout [13:0] gpio, inout sw, sda, scl);
           wire [7:0] letter = {3'b011, gpio[12], gpio[10], sw, sda, scl};
           assign gpio[12] = 0;
           assign sda = gpio[8] | gpio[9] ? 1'b0 : 1'bz;
           assign scl = gpio[9] ? 1'bz : 1'b0;
           writer w (clk_1khz, {\"o\", letter}, gpio[8], gpio[9], gpio[7:0]);
         endmodule",
    );
    test_dir.write(
        "pins.xdc",
        "set_property PULLUP true [get_ports {sw sda scl gpio[12]}]\n",
    );
    let pins = [
        "--pin",
        "e=gpio[8]",
        "--pin",
        "rs=gpio[9]",
        "--pin",
        "db=gpio[7:0]",
    ];
    for simulator in ["icarus", "verilator"] {
        let flags = [
            &["run", ".", "--for", "100ms", "--sim", simulator],
            &pins[..],
        ]
        .concat();
        let ran = test_dir.run(&flags).exits(0);
        assert_eq!(ran.screen()[0], "oe", "{simulator}");
        let named = "gpio[10] held at 0; sw, sda and scl held at 1";
        assert!(ran.caveats().contains(named), "{}", ran.stdout);
        let set = [&flags[..], &["--set", "gpio[10]=1", "--set", "sw=0@60ms"]].concat();
        assert_eq!(test_dir.run(&set).exits(0).screen()[0], "oi", "{simulator}");
    }
    run(
        &test_dir,
        &[&[".", "--set", "gpio[8]=1"], &pins[..]].concat(),
    )
    .refused(&["`gpio[8]`", "the design drives it"]);
}
