//! Files that cannot be judged: status 2, the place, and what to do.

use crate::common::TestDir;
use crate::wave::{VCD_HEADER, Wave, gzip};
use crate::{check, dumps};

#[test]
fn what_is_no_trace_is_named() {
    check("a.vcd", "", &[]).refuses(&["a.vcd: the file is empty"]);
    check("a.fst", "\u{FEFF}\r\n", &[]).refuses(&["empty"]);
    check("a.vcd", b"\x89PNG\r\n\x1A\n\0\0", &[]).refuses(&["not a waveform"]);
    check("vsim.wlf", [1, 0, 2], &[]).refuses(&["wlf2vcd"]);
    check("a.sal", b"PK\x03\x04", &[]).refuses(&["CSV"]);
    check("top.v", "module top(input a, b);", &[]).refuses(&["lcdsim run"]);
    TestDir::new()
        .run(&["check", "absent.vcd"])
        .refuses(&["absent.vcd: cannot read"]);
    TestDir::new().run(&["check", "."]).refuses(&["folder"]);
}

#[test]
fn damage_in_a_dump_is_given_with_its_line() {
    let vcd = Wave::hola().vcd();
    for (from, to, words) in [
        (
            "#26000000",
            "#6000000",
            ["a.vcd:25:", "backwards, from #24002000 to #6000000"],
        ),
        ("#26000000", "#26o00000", ["a.vcd:25:", "is not a time"]),
        (
            "#26000000",
            "#99999999999999999999",
            ["a.vcd:25:", "is not a time"],
        ),
        (
            "#26000000",
            "#9999999999999999999",
            ["a.vcd:25:", "200 days"],
        ),
        (
            "#26000000",
            "#26000000 1?",
            ["a.vcd:25:", "no signal has the code `?`"],
        ),
        (
            "#26000000",
            "#26000000 b12 $",
            ["a.vcd:25:", "`12` is not a logic value"],
        ),
        ("#26000000", "\0\0\0#26000000", ["a.vcd:25:", "zero bytes"]),
        ("#26000000", "\u{1B}[2J", ["a.vcd:25:", "`␛[2J` is neither"]),
        ("lcd_rs $end", "lcd_rs", ["a.vcd:5:", "has no $end"]),
        ("wire 8", "wire eight", ["a.vcd:6:", "lacks a type, width"]),
        ("wire 8", "port [7:0]", ["a.vcd:6:", "extended VCD"]),
        ("1ns", "1 parsec", ["a.vcd:1:", "not a timescale"]),
    ] {
        check("a.vcd", vcd.replace(from, to), &[]).refuses(&words);
    }
    check("a.vcd", &vcd[..70], &[]).refuses(&["a.vcd:4:", "ends in its header"]);
}

#[test]
fn a_damaged_gzip_stream_is_refused() {
    let mut packed = gzip(Wave::hola().vcd());
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    check("a.vcd.gz", packed, &[]).refuses(&["a.vcd.gz", "damaged"]);
}

#[test]
fn limits_are_named() {
    let bomb = [gzip(VCD_HEADER), gzip(vec![b' '; 1 << 20]).repeat(10_000)].concat();
    check("a.vcd.gz", bomb, &[]).refuses(&["200 times its size"]);
    let endless = "1".repeat(2 << 20);
    check("a.vcd", format!("{VCD_HEADER}b{endless} $\n"), &[])
        .refuses(&["a.vcd:9:", "a word is over the limit of 1 MB"]);
    check(
        "a.csv",
        format!("{}0.1,{endless}\n", Wave::hola().csv()),
        &[],
    )
    .refuses(&["a.csv:25:", "a row is over the limit of 1 MB"]);
    let deep = format!(
        "$scope module {} $end {}",
        "a".repeat(1 << 19),
        "$var wire 1 ! a $end ".repeat(200)
    );
    check("a.vcd", deep, &[]).refuses(&["names is over the limit of 64 MB"]);
}

#[test]
fn an_fst_cannot_ask_for_any_amount_of_memory() {
    let fst = dumps::icarus("a.fst", &[]);
    // The first block of changes follows the header, and ends in the number of its times.
    let end = 331 + usize::try_from(u64::from_be_bytes(fst[331..339].try_into().unwrap())).unwrap();
    let mut greedy = fst.clone();
    greedy[end - 6] = 1;
    check("a.fst", greedy, &[]).refuses(&["a.fst, byte 330:", "limit of 512 MB"]);
    check("a.fst", &fst[..end], &[]).refuses(&["cut off"]);
}

#[test]
fn a_failed_check_leaves_no_earlier_pass() {
    let test_dir = TestDir::new();
    test_dir
        .write("a.vcd", Wave::hola().vcd())
        .run(&["check", "a.vcd"])
        .shows_hola();
    let ran = test_dir
        .write("a.vcd", "")
        .run(&["check", "a.vcd", "--json"]);
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap(),
        ran.report
    );
    ran.refuses(&["empty"]);
}
