use super::{expecting, fed};
use crate::check::{IdleTimeouts, Judge, Options, StopPoint, StopReason};
use crate::model::Time;
use crate::testing::{Wave, ms};

const TIMEOUTS: IdleTimeouts = IdleTimeouts {
    showing: Time::from_ms(500),
    waiting: Time::from_ms(2_000),
    not_before: Time::ZERO,
    limit: Time::from_ms(5_000),
};

/// Feeds the wave as a simulator would, and stops where the judge says.
fn feed_until_deadline(judge: &mut Judge, wave: &Wave, timeouts: IdleTimeouts) -> StopPoint {
    for &(time, pins) in &wave.steps {
        judge.set_pins(time, pins);
        let deadline = judge.deadline(timeouts);
        if deadline.at < time {
            return deadline;
        }
    }
    judge.advance(Time::MAX);
    judge.deadline(timeouts)
}

/// Where the run stops, and the first row of the screen that it reports.
fn run(wave: &Wave, options: Options, timeouts: IdleTimeouts) -> (StopPoint, String) {
    let mut judge = Judge::new(options);
    let settled = feed_until_deadline(&mut judge, wave, timeouts);
    (
        settled,
        judge.finish(settled.at).screen().rows()[0]
            .trim_end()
            .to_owned(),
    )
}

fn pages(count: usize, pages: &[(&str, u64)]) -> Wave {
    let mut wave = Wave::ready();
    for (text, stay) in pages.iter().cycle().take(count) {
        wave = wave.cmd(0x01).data(text).gap(ms(*stay));
    }
    wave
}

#[test]
fn a_quiet_bus_ends_the_run_sooner_once_the_right_text_shows() {
    let text = Wave::ready().data("Hi");
    let quiet = |wave: &Wave, wait| StopPoint {
        at: wave.now + ms(wait),
        reason: StopReason::Quiet(ms(wait)),
    };
    assert_eq!(
        run(&text, Options::default(), TIMEOUTS).0,
        quiet(&text, 500)
    );
    assert_eq!(
        run(&text, expecting(&["Hi"]), TIMEOUTS).0,
        quiet(&text, 500)
    );
    assert_eq!(
        run(&text, expecting(&["Ho"]), TIMEOUTS).0,
        quiet(&text, 2_000)
    );
    assert_eq!(
        run(&Wave::ready(), Options::default(), TIMEOUTS).0,
        quiet(&Wave::ready(), 2_000)
    );
    let mut polling = text.clone();
    for _ in 0..30 {
        polling = polling.gap(ms(20)).read(false);
    }
    assert_eq!(
        run(&polling, Options::default(), TIMEOUTS).0,
        quiet(&text, 500)
    );
}

#[test]
fn the_wait_grows_with_the_drivers_own_pauses_and_starts_after_the_last_input() {
    let slow = Wave::ready()
        .data("a")
        .gap(ms(500))
        .data("b")
        .gap(ms(900))
        .data("c");
    assert_eq!(
        run(&slow, Options::default(), TIMEOUTS),
        (
            StopPoint {
                at: slow.now + ms(1_800),
                reason: StopReason::Quiet(ms(1_800))
            },
            "abc".into()
        )
    );
    let text = Wave::ready().data("a");
    assert_eq!(
        run(
            &text,
            Options::default(),
            IdleTimeouts {
                not_before: ms(9_000),
                ..TIMEOUTS
            }
        )
        .0
        .at,
        ms(9_500)
    );
    let timed = Options {
        expect_at: vec![(ms(3_000), vec![])],
        ..Options::default()
    };
    assert_eq!(run(&text, timed, TIMEOUTS).0.at, ms(3_500));
}

#[test]
fn a_design_that_repeats_is_reported_by_the_screen_that_shows_longest() {
    for order in [[("long", 60), ("short", 40)], [("short", 40), ("long", 60)]] {
        for timeouts in [1, 333, 500, 561].map(|wait| IdleTimeouts {
            showing: ms(wait),
            ..TIMEOUTS
        }) {
            let (settled, screen) = run(&pages(100, &order), Options::default(), timeouts);
            assert!(
                matches!(settled.reason, StopReason::Repeats(_)) && settled.at < ms(1_000),
                "{settled:?}"
            );
            assert_eq!(screen, "long");
        }
    }
}

#[test]
fn a_first_screen_that_never_comes_back_is_not_reported() {
    let mut wave = Wave::ready().data("splash").gap(ms(400));
    for _ in 0..100 {
        wave = wave.cmd(0x01).data("menu").gap(ms(30));
    }
    assert_eq!(run(&wave, Options::default(), TIMEOUTS).1, "menu");
}

#[test]
fn a_design_that_repeats_and_then_stops_is_reported_by_its_last_screen() {
    let wave = pages(5, &[("blink", 30)]).cmd(0x01);
    assert_eq!(run(&wave, Options::default(), TIMEOUTS).1, "");
    assert_eq!(
        run(&wave, Options::default(), TIMEOUTS).0.reason,
        StopReason::Quiet(ms(2_000))
    );
    assert!(
        fed(&wave, Options::default())
            .finish(wave.now + ms(30))
            .shown_during
            .is_none()
    );
    let cut_short = |options| fed(&wave, options).finish(wave.now + ms(1));
    assert!(
        cut_short(Options::default())
            .shown_during
            .is_some_and(|(from, until)| until - from == ms(30))
    );
    assert!(
        cut_short(Options {
            ends_for_good: true,
            ..Options::default()
        })
        .screen()
        .is_blank()
    );
    let twice = pages(2, &[("blink", 30)]).cmd(0x01);
    assert!(
        fed(&twice, Options::default())
            .finish(twice.now)
            .screen()
            .is_blank()
    );
}

#[test]
fn a_refresh_does_not_hide_a_change_that_comes_within_the_wait() {
    let refresh = |mut wave: Wave, text: &str| {
        for _ in 0..40 {
            wave = wave.gap(ms(10)).cmd(0x80).data(text);
        }
        wave
    };
    let wave = refresh(refresh(refresh(Wave::ready(), "one"), "two"), "two");
    assert_eq!(run(&wave, Options::default(), TIMEOUTS).1, "two");
}

#[test]
fn a_screen_that_keeps_changing_is_given_up_at_the_limit() {
    let mut counter = Wave::ready();
    for count in 0..100 {
        counter = counter.gap(ms(100)).cmd(0x80).data(count.to_string());
    }
    assert_eq!(
        run(&counter, Options::default(), TIMEOUTS),
        (
            StopPoint {
                at: ms(5_000),
                reason: StopReason::StillChanging
            },
            "48".into()
        )
    );
    let late = Wave::ready().gap(ms(1_900)).data("a");
    assert_eq!(
        run(&late, Options::default(), TIMEOUTS).0,
        StopPoint {
            at: ms(5_000),
            reason: StopReason::Quiet(ms(5_000) - late.now)
        }
    );
}

#[test]
fn traffic_repeats_once_it_has_gone_round_twice() {
    let start = Wave::ready().data("a").cmd(0x0C);
    let deadline = |rounds, pause, timeouts| {
        let mut wave = start.clone();
        for _ in 0..rounds {
            wave = wave.gap(ms(pause)).cmd(0x0C);
        }
        let mut judge = fed(&wave, Options::default());
        judge.advance(Time::MAX);
        judge.deadline(timeouts)
    };
    let brief = IdleTimeouts {
        showing: ms(1),
        ..TIMEOUTS
    };
    assert_eq!(deadline(1, 200, brief).reason, StopReason::Quiet(ms(400)));
    assert_eq!(
        deadline(2, 200, brief),
        StopPoint {
            at: start.now + ms(400),
            reason: StopReason::Repeats(ms(400))
        }
    );
    assert_eq!(deadline(5, 200, brief).at, start.now + ms(1_000));
    assert_eq!(
        deadline(
            2,
            160,
            IdleTimeouts {
                limit: ms(500),
                ..TIMEOUTS
            }
        ),
        StopPoint {
            at: ms(500),
            reason: StopReason::Repeats(ms(500) - start.now)
        }
    );
}

#[test]
fn of_screens_that_show_equally_long_the_first_is_reported() {
    for wait in [500, 543].map(ms) {
        assert_eq!(
            run(
                &pages(100, &[("a", 40), ("b", 40)]),
                Options::default(),
                IdleTimeouts {
                    showing: wait,
                    ..TIMEOUTS
                }
            )
            .1,
            "a"
        );
    }
}

#[test]
fn a_screen_that_is_blank_only_from_dropped_writes_is_not_waited_for() {
    // The display is switched on during the LCD's internal reset.
    let early = Wave::new().gap(ms(1)).cmd(0x38).cmd(0x0C).gap(ms(50));
    let mut repeating = early.clone();
    for _ in 0..400 {
        repeating = repeating.cmd(0x80).data("Hi").gap(ms(10));
    }
    let (stop, row) = run(&repeating, Options::default(), TIMEOUTS);
    assert_eq!((stop.reason, &*row), (StopReason::Repeats(ms(500)), ""));
    // Text that was never sent may still come.
    let reason = |wave, options| run(wave, options, TIMEOUTS).0.reason;
    assert_eq!(
        reason(&early, Options::default()),
        StopReason::Quiet(ms(2_000))
    );
    assert_eq!(
        reason(&repeating, expecting(&["Ho"])),
        StopReason::Repeats(ms(2_000))
    );
}
