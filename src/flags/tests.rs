//! The parsers of flags and stimulus files, on known values and on arbitrary input.

use proptest::prelude::*;

use super::value::Value;
use super::*;
use crate::model::Time;
use crate::text::fuzz;

fn binary(value: &str, width: usize) -> Result<String, String> {
    Ok(value
        .parse::<Value>()?
        .bits(width)?
        .iter()
        .rev()
        .map(|&bit| if bit { '1' } else { '0' })
        .collect())
}

#[test]
fn every_spelling_of_a_value_gives_its_bits() {
    for value in [
        "65",
        "0x41",
        "0X4_1",
        "0b1000001",
        "8'h41",
        "'o101",
        "7'D65",
        "x\"41\"",
        "A",
        "\"A\"",
        "'A'",
        "\\x41",
    ] {
        assert_eq!(binary(value, 8).as_deref(), Ok("01000001"), "{value}");
    }
    assert_eq!(binary("-8", 4).as_deref(), Ok("1000"));
    assert_eq!(binary("-3", 4).as_deref(), Ok("1101"));
    assert_eq!(binary("A", 16).as_deref(), Ok("0100000100100000"));
    assert_eq!(binary("'1'", 1), binary("HIGH", 1));
    assert_eq!(
        binary("1267650600228229401496703205376", 101),
        Ok(format!("1{}", "0".repeat(100)))
    );
    for (value, width) in [
        ("16", 4),
        ("-9", 4),
        ("4'h1F", 8),
        ("8'bxx", 8),
        ("1.5", 8),
        ("ñ", 16),
        ("\"A", 16),
        ("", 8),
    ] {
        assert!(binary(value, width).is_err(), "{value}");
    }
}

#[test]
fn a_parameter_becomes_a_verilog_literal() {
    for (value, literal) in [
        ("50_000_000", "50000000"),
        ("50e6", "50000000"),
        ("0x1E", "30"),
        ("2.5", "2.5"),
        ("-1", "-1"),
        ("8'h41", "8'h41"),
        ("true", "1"),
        ("a \\\") b", "\"a \\042) b\""),
    ] {
        assert_eq!(
            ParamFlag {
                name: "P".into(),
                value: value.into()
            }
            .verilog()
            .as_deref(),
            Ok(literal)
        );
    }
}

#[test]
fn a_stimulus_error_gives_its_line_and_column() {
    for (line, start) in [
        (
            "1ms sett go=1",
            "f:2:5: expected `set` or `expect`, found `sett`",
        ),
        ("1 ms go=1", "f:2:6: expected `set` or `expect`, found `go`"),
        ("set go=1", "f:2:1: the time is missing"),
        ("  5 set go=1", "f:2:3: \"5\" has no unit"),
        ("1ms set go=1 stop", "f:2:14: expected PORT=VALUE"),
        ("1µs set go=0x", "f:2:12: `0x` has no digits"),
        ("1ms expect Hola", "f:2:12: `Hola` is not in quotes"),
        ("1ms expect \"Hola", "f:2:12: the closing quote is missing"),
    ] {
        let error = Stimulus::parse(&format!("# first\n{line}"), "f").unwrap_err();
        assert!(
            error.located_message().starts_with(start),
            "{}",
            error.located_message()
        );
    }
}

#[test]
fn a_stimulus_keeps_what_is_in_quotes() {
    let stimulus = Stimulus::parse(
        "1ms set d(3 downto 0)=5\n+ 2 ms expect \"a # \\\"b\\\"\" “c = d” # note",
        "f",
    )
    .unwrap();
    assert_eq!(stimulus.sets[0].port.to_string(), "d[3:0]");
    assert_eq!(
        stimulus.screens,
        [ExpectedScreen {
            time: Time::from_ms(3),
            rows: vec!["a # \"b\"".into(), "c = d".into()]
        }]
    );
}

const FLAG_WORDS: &str =
    "db~e~=~@~:~,~[~]~(~)~-~0~9~2147483647~0x~'~h~s~\"~\\~x~ms~MHz~low~downto~.";
const STIMULUS_WORDS: &str = "1ms set ~+~0 expect ~µs~go~=~1~\"~“~'~\\~#~[~]~\n";

proptest! {
    #![proptest_config(fuzz::config())]

    #[test]
    fn a_number_comes_back_from_its_bits(number: u128) {
        for text in [format!("{number}"), format!("{number:#x}"), format!("128'o{number:o}")] {
            prop_assert_eq!(binary(&text, 128), Ok(format!("{number:0128b}")));
        }
    }

    #[test]
    fn no_flag_panics(text in fuzz::text_from(FLAG_WORDS)) {
        let _ = text.parse::<ClockFlag>();
        let _ = text.parse::<ResetFlag>();
        let _ = text.parse::<DefineFlag>();
        let _ = format!("db={text}").parse::<SetFlag>().map(|set| set.value.bits(text.len()));
        let _ = ParamFlag { name: "P".into(), value: text }.verilog();
    }

    #[test]
    fn no_stimulus_panics(text in fuzz::text_from(STIMULUS_WORDS)) {
        if let Err(error) = Stimulus::parse(&text, "f") {
            prop_assert!(error.located_message().starts_with('f'));
        }
    }
}
