//! Scripts and flags that are refused.

use crate::common::TestDir;
use crate::reference;

#[track_caller]
fn refused(script: &str, flags: &[&str], place: &str, words: &str) {
    let ran = reference(&TestDir::new(), script, flags).exits(2);
    assert!(
        ran.stderr.contains(&format!("test.lcd:{place}\n")) && ran.stderr.contains(words),
        "{}",
        ran.stderr
    );
    assert_eq!(ran.report["verdict"], "error");
}

#[test]
fn a_mistake_is_shown_under_its_line() {
    let ran = reference(&TestDir::new(), "init\n  txet \"Hola\"\n", &[]).exits(2);
    let expected = "\
error: `txet` is not a step
 --> test.lcd:2:3
  |
2 |   txet \"Hola\"
  |   ^^^^
  |
  = help: did you mean `text`? Write `text \"Hola\"`
";
    assert_eq!(ran.stderr, expected);
}

#[test]
fn each_mistake_has_its_line_column_and_cause() {
    for (script, place, words) in [
        ("cmd", "1:4", "a byte is missing"),
        ("cmd 0x100", "1:5", "from 0 to 255"),
        ("cmd 0x01 0C", "1:10", "write hexadecimal as 0x1F"),
        ("cmd 38", "1:5", "write 0x38 if it is hexadecimal, or 0x26"),
        ("data -1", "1:6", "not a number"),
        ("glyph 0 00010", "1:9", "binary as 0b11111"),
        ("glyph 0 0x20", "1:9", "from 0 to 31"),
        ("glyph 0 \"ab\" 1", "1:9", "one character"),
        ("glyph 0 1 2 3 4 5 6 7 8 9", "1:1", "this font has 8"),
        ("# °\n\nwait 5", "3:6", "has no unit"),
        ("wait 1,5 ms", "1:6", "decimal point"),
        ("text Hola", "1:6", "double quotes"),
        ("text \"Hola", "1:6", "not closed"),
        ("text \"°\\n\"", "1:8", "not an escape"),
        ("clear // all", "1:7", "comments start with #"),
        ("display maybe", "1:9", "`on` or `off`"),
        ("bus 5", "1:5", "`4` or `8`"),
        ("init\nbus 4", "2:1", "before the first transfer"),
        ("init\ngoto 3 1", "2:1", "a 16x2 display has no row 3"),
        ("init\ngoto 0 0", "2:6", "from 1 to 4"),
        ("goto 2 1", "1:1", "one-line mode"),
    ] {
        refused(script, &[], place, words);
    }
}

#[test]
fn a_character_that_the_rom_lacks_gets_a_glyph_line_that_works() {
    let (test_dir, text) = (TestDir::new(), "text \"\\\"°\\x41 é\"");
    refused(text, &[], "1:15", "--rom a02");
    let said = reference(&test_dir, text, &[]).stderr;
    let glyph = said
        .split('`')
        .find(|quoted| quoted.starts_with("glyph"))
        .unwrap();
    assert_eq!(
        reference(&test_dir, format!("init\n{glyph}\n{text}"), &[])
            .exits(0)
            .screen()[0],
        "\"ﾟA ₀"
    );
    assert!(
        test_dir
            .run(&["reference", "--text", "é"])
            .exits(2)
            .stderr
            .contains(glyph)
    );
}

#[test]
fn what_the_profile_lacks_is_named() {
    let guide = ["--profile", "ldc2x16"];
    refused("bus 4\ninit", &guide, "1:1", "ldc2x16 lacks the 4-bit bus");
    refused("init\nglyph 0 1", &guide, "2:1", "lacks CGRAM");
    refused(
        "init\npoll",
        &["--profile", "module-42us"],
        "2:1",
        "lacks reads",
    );
    let by_flag = reference(
        &TestDir::new(),
        "bus 8\ninit",
        &["--profile", "ldc2x16", "--bus", "4"],
    )
    .exits(2);
    assert!(
        by_flag.stderr.contains("lacks the 4-bit bus") && !by_flag.stderr.contains("bus 8"),
        "{}",
        by_flag.stderr
    );
}

#[test]
fn a_finding_names_its_line() {
    let ran = reference(
        &TestDir::new(),
        "init\ntext \"Hi\"\ndisplay on cursor",
        &["--profile", "ldc2x16"],
    )
    .exits(1);
    assert_eq!(ran.rules("error"), ["unsupported-feature"]);
    assert!(ran.stdout.contains("from test.lcd:3\n"), "{}", ran.stdout);
}

#[test]
fn scripts_past_the_limits_are_refused() {
    refused("init\nwait 3601s", &[], "2:1", "one hour");
    refused(
        &"wait 18000000s\n".repeat(3),
        &["--clock", "10GHz", "--margin", "1000"],
        "1:1",
        "one hour",
    );
    refused("clear\npoll every 18000000s", &[], "2:1", "one hour");
    refused(
        "clear\npoll",
        &["--osc", "1Hz"],
        "2:1",
        "1000000 pin changes",
    );
    refused(
        &"read data 250\n".repeat(1001),
        &[],
        "1001:11",
        "250000 steps",
    );
    refused(&"init\n".repeat(31_251), &[], "31251:1", "250000 transfers");
}

#[test]
fn bad_flags_and_files_say_what_to_do() {
    let test_dir = TestDir::new();
    test_dir.write("empty.lcd", "# nothing\n");
    for (flags, words) in [
        (&["empty.lcd"][..], "has no steps"),
        (&["absent.lcd"], "cannot read absent.lcd"),
        (&[], "SCRIPT"),
        (&["empty.lcd", "--text", "a"], "cannot be used with"),
        (&["--text", "Microcontrollers!"], "wider than a 16x2"),
        (&["--text", "a", "--text", "b", "--text", "c"], "3 rows"),
        (&["--text", "a", "--margin", "5ns"], "percentage"),
        (&["--text", "a", "--bus", "6"], "4 or 8"),
    ] {
        let ran = test_dir.run(&[&["reference"], flags].concat()).exits(2);
        assert!(ran.stderr.contains(words), "{}", ran.stderr);
    }
}
