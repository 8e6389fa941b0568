use super::{expecting, judged, rules, words};
use crate::check::{Options, Rule, Verdict};
use crate::model::Access::{Instruction, WriteData};
use crate::model::{Access, Time};
use crate::testing::{Wave, ms, us};

fn mismatch(wave: &Wave, options: Options) -> Option<String> {
    let is_mismatch = |rule| matches!(rule, Rule::ScreenMismatch | Rule::ReferenceMismatch);
    judged(wave, options)
        .findings()
        .iter()
        .find(|finding| is_mismatch(finding.rule))
        .map(words)
}

#[test]
fn rows_are_padded_and_compared_from_the_top() {
    let wave = Wave::ready()
        .data("25")
        .data([0xDF, 0x01])
        .cmd(0xC0)
        .data("ok");
    for rows in [
        &["25°₁"][..],
        &["25°₁   ", "ok"],
        &["2\\x35\\xdf\\x01"],
        &[],
    ] {
        assert_eq!(mismatch(&wave, expecting(rows)), None);
    }
    for (rows, text) in [
        (
            &["25°"][..],
            "row 1 shows \"25ﾟ₁\" where \"25°\" was expected; they differ from column 4",
        ),
        (&["25°₁", ""], "row 2 shows \"ok\""),
        (&["25°₁", "ok", "more"], "row 3 shows \"\""),
        (&["25°₁            !"], "column 17"),
        (&["\\x+1\\x4"], "where \"\\x+1\\x4\" was expected"),
        (&["25é"], "ROM a00-classic has no 'é'"),
        (
            &[" 25°₁"],
            "starts at address 0x00, and on row 1 of a 16x2 display it belongs at 0x01",
        ),
        (&["25"], "report.html lists each transfer"),
    ] {
        let found = mismatch(&wave, expecting(rows)).unwrap();
        assert!(found.contains(text), "{found}");
    }
}

#[test]
fn a_mismatch_names_the_reason_that_it_can_see() {
    for (wave, rows, reason) in [
        (
            Wave::ready().data("Hi").cmd(0x08),
            &["Hi"][..],
            "the display is off",
        ),
        (
            Wave::new().cmds(&[0x30, 0x0C, 0xC0]).data("Hi"),
            &["", "Hi"],
            "one-line mode",
        ),
        (
            Wave::ready().data("H").gap(us(5)).data("i"),
            &["Hi"],
            "the LCD dropped some",
        ),
        (
            Wave::ready().data("Hi").gap(ms(20)).cmd(0x01),
            &["Hi"],
            "was showing at 58.8 ms",
        ),
        (
            Wave::ready().data("Hi").gap(ms(20)).cmd(0x01).data("Ho"),
            &["Hi"],
            "was showing at 58.8 ms",
        ),
        (Wave::ready().data("Hi!"), &["Hi"], "report.html"),
    ] {
        let found = mismatch(&wave, expecting(rows)).unwrap();
        assert!(found.contains(reason), "{found}");
    }
}

#[test]
fn screens_are_compared_at_their_times() {
    let first = Wave::ready().data("a");
    let wave = first.clone().gap(ms(1)).data("b");
    let at = |times: &[(Time, &str)]| {
        let expect_at = times
            .iter()
            .map(|(time, row)| (*time, vec![(*row).to_owned()]))
            .collect();
        judged(
            &wave,
            Options {
                expect_at,
                ..Options::default()
            },
        )
    };
    let just_before = wave.now - Time::from_ps(1);
    assert_eq!(
        rules(&at(&[
            (wave.now, "ab"),
            (first.now, "a"),
            (just_before, "a"),
            (wave.now + ms(5), "ab")
        ])),
        []
    );
    assert_eq!(at(&[(just_before, "ab")]).findings()[0].first, just_before);
    let late = at(&[(ms(1000), "ab")]);
    assert!(
        late.verdict() == Verdict::Fail && late.findings()[0].message.contains("ended before 1 s")
    );
}

#[test]
fn a_design_is_held_to_the_writes_of_a_script() {
    const SCRIPT: [(Access, u8); 4] = [
        (Instruction, 0x30),
        (Instruction, 0x38),
        (Instruction, 0x02),
        (WriteData, b'a'),
    ];
    let against = |wave: Wave| {
        mismatch(
            &wave,
            Options {
                against: Some(SCRIPT.to_vec()),
                ..Options::default()
            },
        )
    };
    assert_eq!(
        against(
            Wave::new()
                .cmds(&[0x38, 0x3F])
                .read(false)
                .cmd(0x03)
                .data("a")
        ),
        None
    );
    for (wave, text) in [
        (Wave::new().cmds(&[0x20, 0x38]), "write 1 is 0x20"),
        (
            Wave::new().cmds(&[0x30, 0x30]),
            "write 2 is 0x30 (Function Set: 8-bit, 1 line), where the script has 0x38",
        ),
        (Wave::new().cmds(&[0x30, 0x28]), "write 2 is 0x28"),
        (
            Wave::new().cmds(&[0x30, 0x38, 0x02, b'a']),
            "write 4 is 0x61 (Set CGRAM",
        ),
        (
            Wave::new().cmds(&[0x30, 0x38, 0x02]),
            "write 4 never came, where the script has 0x61 (Write 'a')",
        ),
        (
            Wave::new().cmds(&[0x30, 0x38, 0x02]).data("abc"),
            "write 5 is 0x62 (Write 'b'), where the script has ended",
        ),
    ] {
        let found = against(wave).unwrap();
        assert!(found.contains(text) && found.contains("count 1"), "{found}");
    }
}
