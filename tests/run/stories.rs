//! A run goes on to the end of a design's story, and reports the right screen of it.

use super::*;

fn run_story(story: u8, flags: &str) -> RunOutput {
    run_story_in(&TestDir::new(), story, flags)
}

fn run_story_in(test_dir: &TestDir, story: u8, flags: &str) -> RunOutput {
    test_dir.write("src/teller.v", include_str!("designs/teller.v"));
    std::fs::create_dir(test_dir.path("tmp")).unwrap();
    run(
        test_dir,
        &format!("--reset none --set story={story} {flags}"),
    )
}

fn seconds(ran: &RunOutput) -> f64 {
    ran.report["simulated_ns"].as_f64().unwrap() / 1e9
}

#[test]
fn the_page_after_a_splash_is_reported_with_and_without_skipping() {
    let [quick, plain] = ["", "--no-skip"].map(|flag| run_story(0, flag).exits(0));
    assert_eq!(quick.screen(), ["B", ""]);
    says(&quick, "repeat every 10 ms, and it is proved");
    assert_eq!(plain.report["skipped_ns"], 0);
    for member in ["screen", "simulated_ns", "transfers", "findings", "ended"] {
        assert_eq!(quick.report[member], plain.report[member], "{member}");
    }
}

#[test]
fn a_run_that_proves_nothing_says_how_far_it_looked() {
    let ran = run_story(1, "--expect B").exits(0);
    assert_eq!(seconds(&ran), 70.0);
    let verdict = ran.stdout.split_once("PASS").unwrap().1;
    assert!(verdict.contains("70 s"), "{}", ran.stdout);
    says(&ran, "proved neither rest nor repetition");
    let splash = run_story(1, "--expect A").exits(1);
    assert_eq!(splash.rules("error"), ["screen-mismatch"]);
}

#[test]
fn a_clock_keeps_its_screen_of_the_usual_end_and_its_roll_over_is_judged() {
    let ran = run_story(2, "").exits(1);
    // The usual end is at 15 s + 2.2 s, and 'A' is 17 after '0'.
    assert_eq!(ran.screen(), ["A", ""]);
    let first = ran.finding("write-while-busy")["first_ns"]
        .as_u64()
        .unwrap();
    assert_eq!(first / 1_000_000, 60_003);
    says(&ran, "the screen had not settled");
}

#[test]
fn a_count_that_stops_is_reported_by_its_last_screen() {
    // 'I' is 25 after '0'.
    assert_eq!(run_story(6, "").exits(0).screen(), ["I", ""]);
}

#[test]
fn of_two_slow_pages_the_first_is_kept() {
    let test_dir = TestDir::new();
    let ran = run_story_in(&test_dir, 3, "").exits(0);
    assert_eq!(ran.screen(), ["A", ""]);
    says(&ran, "repeat every 8 s");
    // The waveform says which of its screens was judged.
    let checked = test_dir.run(&[
        "check",
        "lcdsim-out/waves.vcd",
        "--expect",
        "A",
        "--out",
        "checked",
    ]);
    checked.exits(0);
}

#[test]
fn a_screen_from_before_the_last_input_is_never_reported() {
    let flips = "--set sw=1@100ms --set sw=0@200ms --set sw=1@300ms --set sw=0@700ms";
    for flag in ["", "--no-skip"] {
        let ran = run_story(4, &format!("{flips} --expect 1 {flag}")).exits(1);
        assert_eq!(ran.screen(), ["0", ""]);
    }
}

#[test]
fn for_gives_the_screen_of_its_own_moment() {
    for (time, digit) in [("3550ms", "5"), ("3505ms", "5"), ("3499ms", "4")] {
        let ran = run_story(5, &format!("--for {time}")).exits(0);
        assert_eq!(ran.screen(), [digit, ""], "{time}");
    }
}

#[test]
fn a_design_that_cannot_be_skipped_is_followed_only_until_its_second_page_has_settled() {
    // The page turns at 5 s. The budget is spent at about 11.7 s, before that page has stood long enough.
    let test_dir = test_dir_with(
        "module top(input clk_10mhz, output lcd_e, output lcd_rs, output [7:0] lcd_db);
           reg [31:0] noise = 1, n = 0; reg [2:0] part = 0; reg slow = 0; wire [7:0] db;
           always @(posedge clk_10mhz) begin
             noise <= {noise, noise[31] ^ noise[21] ^ noise[1] ^ noise[0]};
             {part, slow} <= part == 4 ? {3'd0, !slow} : {part + 3'd1, slow};
           end
           always @(posedge slow) if (n <= 5000000) n <= n + 1;
           writer w(.clk(slow), .e(lcd_e), .rs(lcd_rs), .db(db), .restart(n == 5000000 || noise == 0));
           assign lcd_db = db + (lcd_rs && n > 5000000);
         endmodule",
    );
    let ran = run(&test_dir, "--reset none").exits(0);
    assert_eq!(ran.screen(), ["Ij", ""]);
    assert!(seconds(&ran) < 13.0, "{}", ran.stdout);
    says(&ran, "proved neither rest nor repetition");
}

#[test]
fn a_page_that_turns_once_just_before_the_limit_is_followed_past_it() {
    let test_dir = test_dir_with(
        "module top(PORTS); reg [31:0] n = 0; wire [7:0] db;
           always @(posedge clk_1mhz) n <= n + 1;
           writer w(.clk(clk_1mhz), .restart(n == 65000000), .e(lcd_e), .rs(lcd_rs), .db(db));
           assign lcd_db = db + (lcd_rs && n > 65000000);
         endmodule",
    );
    assert_eq!(run(&test_dir, "").exits(0).screen(), ["Ij", ""]);
}

#[test]
fn an_input_that_is_set_after_the_end_is_named() {
    let ran = run_story(4, "--for 100ms --set sw=1@300ms").exits(0);
    says(&ran, "the run ended before sw was set, at 300 ms");
}
