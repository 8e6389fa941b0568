//! VCD as each tool writes it, and as people save it.

use crate::check;
use crate::wave::{Step, VCD_HEADER, Wave, gzip, utf16};

#[test]
fn a_plain_dump_is_judged_to_the_nanosecond() {
    check("a.vcd", Wave::with_pulses_of(230).vcd(), &[]).shows_hola();
    let ran = check(
        "a.vcd",
        Wave::with_pulses_of(229).vcd(),
        &["--clock", "50MHz"],
    )
    .exits(1);
    let finding = ran.finding("enable-pulse-width");
    assert_eq!(
        [
            &finding["first_ns"],
            &finding["measured_ns"],
            &finding["count"]
        ],
        [16_001_229, 229, 7]
    );
    assert!(
        finding["help"].as_str().unwrap().contains("cycle"),
        "{finding}"
    );
}

#[test]
fn modelsim_splits_a_bus_into_bits() {
    let bits: String = (0..8)
        .rev()
        .map(|bit| format!("$var wire 1 {bit} lcd_data [{bit}] $end\n"))
        .collect();
    let header = format!(
        "$date\n\tMon Mar  2 10:00:00 2026\n$end\n$version\n\tModelSim Version 2020.1\n$end\n$timescale\n\t1ps\n$end\n\n\
         $scope module tb $end\n$var parameter 32 P E $end\n$var wire 1 ! lcd_en $end\n$var wire 1 \" lcd_rs $end\n{bits}\
         $upscope $end\n$enddefinitions $end\n"
    );
    let body = Wave::hola().lines(|Step { ns, e, rs, db, .. }| {
        let bits: String = (0..8)
            .map(|bit| format!("\n{}{bit}", db >> bit & 1))
            .collect();
        format!("#{ns}000\n{e}!\n{rs}\"{bits}")
    });
    check("a.vcd", (header + &body).replace('\n', "\r\n"), &[]).shows_hola();
}

#[test]
fn vivado_names_one_net_in_each_scope_and_has_tasks() {
    let pins = "$var wire 1 ! e $end\n$var wire 1 \" rs $end\n$var wire 1 # rw $end\n$var wire 8 $ db [7:0] $end\n";
    let header = format!(
        "$timescale\n  1ps\n$end\n$scope module tb $end\n$var real 64 % volts $end\n$var integer 32 & i $end\n\
         $scope task send $end\n$var reg 1 ' e $end\n$var reg 1 ( rs $end\n$var reg 8 ) db [7:0] $end\n$upscope $end\n\
         $scope module dut $end\n{pins}$upscope $end\n$scope module lcd $end\n{pins}$upscope $end\n$upscope $end\n\
         $enddefinitions $end\n#0\n$dumpvars\nx!\nbx $\nr4.95 %\nb101 &\n$end\n"
    );
    let body = Wave::hola().lines(|Step { ns, e, rs, rw, db }| {
        format!("#{}\n{e}!\n{rs}\"\n{rw}#\nb{db:b} $", ns * 1000)
    });
    check("a.vcd", header + &body, &[]).shows_hola();
}

#[test]
fn ise_has_nine_values_and_an_ascending_range() {
    let header = "$timescale 1 fs $end\n$scope module uut $end\n$var wire 1 !!a! LCD_E $end\n$var wire 1 $end LCD_RS $end\n\
                  $var wire 1 # LCD_RW $end\n$var wire 8 b LCD_DB[0:7] $end\n$upscope $end\n$enddefinitions $end\n\
                  #0\nU!!a!\nU$end\n-#\nbUUUUWWWW b\n";
    let weak = |bits: String| bits.replace('0', "L").replace('1', "H");
    let body = Wave(Wave::hola().0[1..].to_vec()).lines(|Step { ns, e, rs, db, .. }| {
        format!(
            "#{ns}000000\n{e}!!a!\n{}$end\nL#\nb{} b",
            weak(rs.to_string()),
            weak(format!("{db:08b}"))
        )
    });
    check("a.vcd", header.to_owned() + &body, &[]).shows_hola();
}

#[test]
fn any_timescale_gives_the_same_times() {
    for (timescale, fs) in [
        ("1us", 1_000_000_000),
        ("100 ns", 100_000_000),
        ("10PS", 10_000),
        ("2.5 ns", 2_500_000),
    ] {
        let body = Wave::hola().lines(|Step { ns, e, rs, db, .. }| {
            format!("#{} {e}! {rs}\" 0# b{db:b} $", ns * 1_000_000 / fs)
        });
        let ran = check("a.vcd", VCD_HEADER.replace("1ns", timescale) + &body, &[]).shows_hola();
        assert_eq!(ran.report["simulated_ns"], 30_000_000, "{timescale}");
    }
}

#[test]
fn a_dump_with_no_real_timescale_does_not_pass_in_silence() {
    let vcd = Wave::hola().vcd();
    check("a.vcd", vcd.replace("$timescale 1ns $end", ""), &[])
        .refuses(&["no $timescale", "--timescale"]);
    let in_seconds = vcd.replace("1ns", "1s");
    check("a.vcd", &in_seconds, &[]).refuses(&["counts in seconds", "--timescale"]);
    check("a.vcd", &in_seconds, &["--timescale", "1ns"]).shows_hola();
    let brief = check(
        "a.vcd",
        &in_seconds[..in_seconds.find("#18000000").unwrap()],
        &[],
    );
    assert!(
        brief.stdout.contains("counts time in seconds"),
        "{}",
        brief.stdout
    );
}

#[test]
fn a_short_value_is_filled_with_its_unknown_or_floating_bit() {
    for value in ["bx $", "bz1 $", "x$"] {
        let ran = check(
            "a.vcd",
            Wave::hola().vcd().replace("b1100001 $", value),
            &[],
        )
        .exits(1);
        assert_eq!(
            ran.finding("unknown-level")["first_ns"],
            28_002_000,
            "{value}"
        );
    }
}

#[test]
fn a_file_as_people_save_it_reads_like_the_clean_one() {
    let vcd = format!("$comment año $end\n{}", Wave::hola().vcd());
    let (front, back) = vcd.split_at(300);
    for (name, bytes) in [
        (
            "bom.vcd",
            format!("\u{FEFF}{}", vcd.replace('\n', "\r\n")).into_bytes(),
        ),
        ("utf16.vcd", utf16(&vcd)),
        (
            "latin.vcd",
            vcd.chars()
                .map(|character| character as u8)
                .chain([0x1A])
                .collect(),
        ),
        ("mac.vcd", vcd.replace('\n', "\r").into_bytes()),
        ("no_last_break.vcd", vcd.trim_end().into()),
        (
            "banner.txt",
            format!("VCD info: dumpfile opened, for output.\n{vcd}").into_bytes(),
        ),
        ("packed.vcd.gz", [gzip(front), gzip(back)].concat()),
        ("packed_with_the_wrong_name.fst", gzip(&vcd)),
    ] {
        check(name, bytes, &[]).shows_hola();
    }
}

#[test]
fn words_that_straddle_the_readers_blocks_are_whole() {
    let header = VCD_HEADER.replace(
        "$upscope",
        "$var wire 1 % clk $end\n$var wire 90000 & wide $end\n$upscope",
    );
    let body = Wave::hola().lines(|Step { ns, e, rs, db, .. }| {
        let clock: String = (0..1500).map(|edge| format!("{}%\r\n", edge % 2)).collect();
        format!(
            "#{ns}\r\n{clock}b{} &\r\n{e}! {rs}\" 0# b{db:b} $\r",
            "10".repeat(45_000)
        )
    });
    let vcd = header + &body;
    check("a.vcd", &vcd, &[]).shows_hola();
    check("a.vcd", format!("{vcd}?\n"), &[])
        .refuses(&[&format!("a.vcd:{}:", vcd.lines().count() + 1)]);
}

#[test]
fn a_vcd_from_sigrok_is_a_sampled_capture() {
    let header = "$version libsigrok 0.5.2 $end\n$comment\n  Acquisition with 11/16 channels at 1 MHz\n$end\n";
    // RS moves in the sample in which E rises, and the first write comes 1 µs after time 0.
    let mut wave = Wave::hola();
    wave.0[10].ns = wave.0[11].ns;
    for step in &mut wave.0[1..] {
        step.ns -= 15_999_000;
    }
    let ran = check("a.vcd", header.to_owned() + &wave.vcd(), &[]).shows_hola();
    assert!(ran.rules("note").contains(&"coarse-sampling"));
    check("a.vcd", wave.vcd(), &["--sample-rate", "1MHz"]).shows_hola();
    let exact = check("a.vcd", wave.vcd(), &[]).exits(1);
    assert!(
        ["power-on-wait", "address-setup"]
            .iter()
            .all(|rule| exact.rules("error").contains(rule)),
        "{}",
        exact.stdout
    );
}
