use super::{rows, state};
use crate::model::{Bus, Edge, Lcd, Level, Pins, Setup, Time};
use crate::testing::{Wave, ms, ns, setup, us};

const PS: Time = Time::from_ps(1);

fn first_row(wave: &Wave) -> String {
    rows(wave, Setup::default()).remove(0)
}

#[test]
fn execution_times_are_the_datasheets_and_scale_with_the_oscillator() {
    // Instruction, data, Clear and Home, in ns.
    for (profile, oscillator, times) in [
        ("hd44780", "270kHz", [37_000, 37_000, 1_520_000]),
        ("hd44780", "135kHz", [74_000, 74_000, 3_040_000]),
        ("ldc2x16", "270kHz", [37_000, 37_000, 1_520_000]),
        ("module-42us", "270kHz", [42_000, 42_000, 1_520_000]),
        ("ks0066", "270kHz", [39_000, 43_000, 1_530_000]),
        ("splc780d", "270kHz", [38_000, 38_000, 1_520_000]),
    ] {
        let ready = || Wave::ready().gap(ms(5));
        let waves = [
            ready().cmd(0x80),
            ready().data("x"),
            ready().cmd(0x01),
            ready().cmd(0x02),
        ];
        for (wave, time) in waves.iter().zip([times[0], times[1], times[2], times[2]]) {
            let lcd = wave.lcd(Setup {
                oscillator: oscillator.parse().unwrap(),
                ..setup(profile)
            });
            let end = wave.now + ns(time);
            assert!(
                lcd.is_busy(end - PS) && !lcd.is_busy(end),
                "{profile} {time}"
            );
        }
    }
    let nothing = Wave::ready().cmd(0x00);
    assert!(!nothing.lcd(Setup::default()).is_busy(nothing.now));
}

#[test]
fn the_internal_reset_takes_10_ms_from_power_on() {
    let lcd = Lcd::new(Setup {
        powered_for: ms(4),
        ..Setup::default()
    });
    assert!(lcd.is_busy(ms(6) - PS) && !lcd.is_busy(ms(6)));
    assert!(!Lcd::new(setup("ldc2x16")).is_busy(Time::ZERO));
}

#[test]
fn a_write_while_busy_is_dropped_and_does_not_extend_the_busy_time() {
    assert_eq!(
        first_row(
            &Wave::ready()
                .data("a")
                .gap(us(30))
                .data("b")
                .gap(us(7))
                .data("c")
        ),
        "ac"
    );
    let read = Wave::ready().cmd(0x80).gap(us(30)).read(true);
    assert_eq!(state(&read).ac(), 0);
}

#[test]
fn a_byte_is_dropped_if_its_first_nibble_is_early_and_the_phase_goes_on() {
    let early = Wave::ready_in_nibbles().data("a").gap(us(36)).data("b");
    assert_eq!(first_row(&early.data("c")), "ac");
    assert_eq!(
        first_row(&Wave::ready_in_nibbles().data("a").gap(us(37)).data("b")),
        "ab"
    );
}

#[test]
fn a_write_takes_the_pins_as_they_stood_before_e_fell() {
    let raised = Wave::ready().after(us(100), |pins| *pins = Pins::write(true, true, b'x'));
    let wave = raised
        .after(us(1), |pins| pins.db = b'a'.into())
        .after(us(1), |pins| *pins = Pins::write(false, false, 1));
    assert_eq!(first_row(&wave), "a");
}

#[test]
fn e_counts_as_its_last_known_level_and_its_first_level_is_no_edge() {
    let with_e = |levels: &[Level]| {
        let mut wave = Wave::starting(Pins {
            e: levels[0],
            ..Pins::write(false, true, b'x')
        });
        for e in &levels[1..] {
            wave = wave.after(ms(20), |pins| pins.e = *e);
        }
        state(&wave).ac()
    };
    assert_eq!(with_e(&[Level::Unknown, Level::Low]), 0);
    assert_eq!(with_e(&[Level::Low, Level::Floating, Level::Low]), 0);
    assert_eq!(with_e(&[Level::High, Level::Low]), 1);
    assert_eq!(
        with_e(&[Level::Low, Level::High, Level::Unknown, Level::Low]),
        1
    );
}

#[test]
fn open_low_lines_read_as_1_and_are_ignored_in_4_bit_mode() {
    assert_eq!(state(&Wave::new().nibble(false, 3)).ir(), 0x3F);
    let write = |db: u8| Pins::write(false, true, db);
    assert_eq!(
        first_row(
            &Wave::ready_in_nibbles()
                .pulse(write(0x4F))
                .pulse(write(0x15))
        ),
        "A"
    );
}

#[test]
fn the_second_half_decides_what_a_mixed_byte_is() {
    let start = || Wave::ready_in_nibbles().data("a");
    assert_eq!(first_row(&start().nibble(false, 4).nibble(true, 2)), "aB");
    // The latch still holds the 6 of 'a'.
    assert_eq!(
        first_row(&start().pulse(Pins::read(false, false)).nibble(true, 2)),
        "ab"
    );
}

#[test]
fn status_shows_bf_and_the_old_ac_until_t_add_has_passed() {
    let status_at = |gap| {
        Wave::ready()
            .cmd(0xC5)
            .data("x")
            .gap(gap)
            .read(false)
            .answers()[0]
    };
    assert_eq!(
        [us(37), us(37) + PS, ns(42_556), ns(42_556) + PS].map(status_at),
        [0xC5, 0x45, 0x45, 0x46]
    );
    assert_eq!(
        Wave::ready().cmd(0x93).gap(us(5)).read(false).answers(),
        [0x93]
    );
    assert_eq!(Wave::new().gap(ms(1)).read(false).answers(), [0x80]);
}

#[test]
fn reads_come_as_two_nibbles_on_the_upper_lines() {
    let wave = Wave::ready_in_nibbles()
        .cmd(0xC5)
        .data("k")
        .cmd(0xC5)
        .gap(us(5))
        .read(false)
        .read(true);
    assert_eq!(wave.answers(), [0xC0, 0x50, 0x60, 0xB0]);
    let raised = wave.after(us(100), |pins| *pins = Pins::read(true, false));
    assert_eq!(
        raised
            .lcd(Setup::default())
            .output(raised.now + us(1))
            .to_string(),
        "0100zzzz"
    );
}

#[test]
fn db_is_driven_from_t_ddr_until_t_dhr_and_follows_bf_in_a_long_pulse() {
    let written = Wave::ready().data("x");
    let raised = written
        .clone()
        .after(us(2), |pins| *pins = Pins::read(false, false))
        .e(us(1), true);
    let lcd = raised.lcd(Setup::default());
    let mut seen = vec![(raised.now, lcd.output(raised.now))];
    while let Some(time) = lcd.next_output_change(seen.last().unwrap().0) {
        assert_eq!(lcd.output(time - PS), seen.last().unwrap().1);
        seen.push((time, lcd.output(time)));
    }
    let expected = [
        (us(3), Bus::FLOATING),
        (ns(3_160), 0x80.into()),
        (us(37), 0x00.into()),
        (ns(42_556), 0x01.into()),
    ];
    assert_eq!(seen, expected.map(|(time, db)| (written.now + time, db)));

    let lowered = raised.clone().e(us(50), false);
    let lcd = lowered.lcd(Setup::default());
    assert_eq!(
        lcd.next_output_change(lowered.now),
        Some(lowered.now + ns(5))
    );
    assert_eq!(
        [ns(5) - PS, ns(5)].map(|after| lcd.output(lowered.now + after)),
        [0x01.into(), Bus::FLOATING]
    );

    let too_short = raised.clone().e(ns(160), false);
    assert_eq!(
        too_short.lcd(Setup::default()).output(too_short.now),
        Bus::FLOATING
    );
    assert_eq!(
        raised.lcd(setup("module-42us")).output(raised.now + us(1)),
        Bus::FLOATING
    );
}

#[test]
fn a_captured_busy_flag_overrules_the_worst_case() {
    let answered = |status: u8, rs| {
        let poll = Pins {
            db: status.into(),
            ..Pins::read(false, rs)
        };
        Wave::ready()
            .data("a")
            .gap(us(20))
            .pulse(poll)
            .gap(us(5))
            .data("b")
    };
    let captured = || Setup {
        follow_busy_flag: true,
        ..Setup::default()
    };
    assert_eq!(rows(&answered(0x01, false), captured())[0], "ab");
    assert_eq!(rows(&answered(0x81, false), captured())[0], "a");
    assert_eq!(rows(&answered(0x01, true), captured())[0], "a");
    assert_eq!(first_row(&answered(0x01, false)), "a");
}

#[test]
fn a_bus_holds_four_levels_on_each_line() {
    let levels = [Level::Low, Level::High, Level::Unknown, Level::Floating];
    let mut bus = Bus::UNKNOWN;
    for line in 0..8 {
        bus = bus.with(line, levels[usize::from(line) % 4]);
    }
    assert_eq!(
        (bus.to_string().as_str(), bus.sampled()),
        ("zx10zx10", 0b1010_1010)
    );
    assert_eq!(
        (bus.with(8, Level::High), bus.level(8)),
        (bus, Level::Floating)
    );
    assert_eq!(bus.with(1, Level::High), bus);
    for (from, to) in levels
        .into_iter()
        .flat_map(|from| levels.map(|to| (from, to)))
    {
        let differing = bus.with(3, from).lines_differing_from(bus.with(3, to));
        assert_eq!(differing, if from == to { 0 } else { 0x08 });
    }
    let read: Option<String> = "0L1hXuW-Z"
        .chars()
        .map(|symbol| Level::from_char(symbol).map(Level::to_char))
        .collect();
    assert_eq!(
        (read.as_deref(), Level::from_char('2')),
        (Some("0011xxxxz"), None)
    );
}

fn bytes_read(wave: &Wave) -> Vec<u8> {
    let mut lcd = Lcd::new(Setup::default());
    let transfers = wave
        .steps
        .iter()
        .filter_map(|&(time, pins)| match lcd.step(time, pins)? {
            Edge::Fall(pulse) => pulse.transfer,
            Edge::Rise => None,
        });
    transfers
        .filter(|transfer| !transfer.access.is_write())
        .map(|transfer| transfer.byte)
        .collect()
}

#[test]
fn a_read_is_recorded_as_it_stood_just_before_e_fell() {
    assert_eq!(
        bytes_read(&Wave::ready().cmd(0x85).gap(us(37)).read(false).read(false)),
        [0x85, 0x05]
    );
    assert_eq!(
        bytes_read(&Wave::ready_in_nibbles().data("Z").cmd(0x80).read(true)),
        [b'Z']
    );
}

#[test]
fn a_change_of_the_pins_does_not_prolong_t_dhr() {
    let wave = Wave::ready()
        .read(false)
        .after(ns(4), |pins| pins.rs = true.into());
    let lcd = wave.lcd(Setup::default());
    assert_eq!(
        [lcd.output(wave.now), lcd.output(wave.now + ns(1))],
        [0.into(), Bus::FLOATING]
    );
}

#[test]
fn an_lcd_left_between_nibbles_takes_the_next_pulse_as_the_low_half() {
    let mut lcd = Lcd::left_in_four_bit_mode(setup("ks0066"), Some(0xC));
    for (time, pins) in Wave::new().nibble(false, 5).steps {
        lcd.apply(time, pins);
    }
    assert_eq!(
        (lcd.controller().ir(), lcd.setup().profile.name()),
        (0xC5, "ks0066")
    );
}
