use super::{expecting, fed};
use crate::check::{IdleTimeouts, Judge, Options, Settled, StopReason};
use crate::model::Time;
use crate::testing::{Wave, ms};

const PATIENCE: IdleTimeouts = IdleTimeouts {
    showing: Time::from_ms(500),
    waiting: Time::from_ms(2_000),
    not_before: Time::ZERO,
    limit: Time::from_ms(5_000),
};

/// Feeds the wave as a simulator would, and stops where the judge says.
fn run(wave: &Wave, options: Options, patience: IdleTimeouts) -> (Settled, String) {
    let mut judge = Judge::new(options);
    let stopped = wave.steps.iter().find_map(|(time, pins)| {
        judge.set_pins(*time, *pins);
        Some(judge.deadline(patience)).filter(|settled| settled.at < *time)
    });
    let settled = stopped.unwrap_or_else(|| {
        judge.advance(Time::MAX);
        judge.deadline(patience)
    });
    (
        settled,
        judge.finish(settled.at).screen().rows()[0]
            .trim_end()
            .to_owned(),
    )
}

#[test]
fn the_judge_tells_whether_a_write_was_dropped() {
    let has_dropped = |gap| {
        fed(
            &Wave::ready().cmd(0x01).gap(gap).data("ab"),
            Options::default(),
        )
        .has_dropped()
    };
    assert_eq!([ms(1), ms(2)].map(has_dropped), [true, false]);
}

fn pages(count: usize, pages: &[(&str, u64)]) -> Wave {
    pages
        .iter()
        .cycle()
        .take(count)
        .fold(Wave::ready(), |wave, (text, stay)| {
            wave.cmd(0x01).data(text).gap(ms(*stay))
        })
}

#[test]
fn a_quiet_bus_ends_the_run_sooner_once_the_right_text_shows() {
    let text = Wave::ready().data("Hi");
    let quiet = |wave: &Wave, wait| Settled {
        at: wave.now + ms(wait),
        reason: StopReason::Quiet(ms(wait)),
    };
    assert_eq!(
        run(&text, Options::default(), PATIENCE).0,
        quiet(&text, 500)
    );
    assert_eq!(
        run(&text, expecting(&["Hi"]), PATIENCE).0,
        quiet(&text, 500)
    );
    assert_eq!(
        run(&text, expecting(&["Ho"]), PATIENCE).0,
        quiet(&text, 2_000)
    );
    assert_eq!(
        run(&Wave::ready(), Options::default(), PATIENCE).0,
        quiet(&Wave::ready(), 2_000)
    );
    let polling = (0..30).fold(text.clone(), |wave, _| wave.gap(ms(20)).read(false));
    assert_eq!(
        run(&polling, Options::default(), PATIENCE).0,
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
        run(&slow, Options::default(), PATIENCE),
        (
            Settled {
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
                ..PATIENCE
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
    assert_eq!(run(&text, timed, PATIENCE).0.at, ms(3_500));
}

#[test]
fn a_design_that_repeats_is_reported_by_the_screen_that_stands_longest() {
    for order in [[("long", 60), ("short", 40)], [("short", 40), ("long", 60)]] {
        for patience in [1, 333, 500, 561].map(|wait| IdleTimeouts {
            showing: ms(wait),
            ..PATIENCE
        }) {
            let (settled, screen) = run(&pages(100, &order), Options::default(), patience);
            assert!(
                matches!(settled.reason, StopReason::Repeats(_)) && settled.at < ms(1_000),
                "{settled:?}"
            );
            assert_eq!(screen, "long");
        }
    }
}

#[test]
fn a_first_screen_that_never_comes_back_does_not_stand() {
    let splash = Wave::ready().data("splash").gap(ms(400));
    let wave = (0..100).fold(splash, |wave, _| wave.cmd(0x01).data("menu").gap(ms(30)));
    assert_eq!(run(&wave, Options::default(), PATIENCE).1, "menu");
}

#[test]
fn a_design_that_repeats_and_then_stops_is_reported_by_its_last_screen() {
    let wave = pages(5, &[("blink", 30)]).cmd(0x01);
    assert_eq!(run(&wave, Options::default(), PATIENCE).1, "");
    assert_eq!(
        run(&wave, Options::default(), PATIENCE).0.reason,
        StopReason::Quiet(ms(2_000))
    );
    assert!(
        fed(&wave, Options::default())
            .finish(wave.now + ms(30))
            .stood
            .is_none()
    );
    let cut_short = |options| fed(&wave, options).finish(wave.now + ms(1));
    assert!(
        cut_short(Options::default())
            .stood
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
    let refresh = |wave: Wave, text: &str| {
        (0..40).fold(wave, |wave, _| wave.gap(ms(10)).cmd(0x80).data(text))
    };
    let wave = refresh(refresh(refresh(Wave::ready(), "one"), "two"), "two");
    assert_eq!(run(&wave, Options::default(), PATIENCE).1, "two");
}

#[test]
fn a_screen_that_keeps_changing_is_given_up_at_the_limit() {
    let counter = (0..100).fold(Wave::ready(), |wave, count| {
        wave.gap(ms(100)).cmd(0x80).data(count.to_string())
    });
    assert_eq!(
        run(&counter, Options::default(), PATIENCE),
        (
            Settled {
                at: ms(5_000),
                reason: StopReason::StillChanging
            },
            "48".into()
        )
    );
    let late = Wave::ready().gap(ms(1_900)).data("a");
    assert_eq!(
        run(&late, Options::default(), PATIENCE).0,
        Settled {
            at: ms(5_000),
            reason: StopReason::Quiet(ms(5_000) - late.now)
        }
    );
}

#[test]
fn traffic_repeats_once_it_has_gone_round_twice() {
    let start = Wave::ready().data("a").cmd(0x0C);
    let deadline = |rounds, pause, patience| {
        let mut judge = fed(
            &(0..rounds).fold(start.clone(), |wave, _| wave.gap(ms(pause)).cmd(0x0C)),
            Options::default(),
        );
        judge.advance(Time::MAX);
        judge.deadline(patience)
    };
    let brief = IdleTimeouts {
        showing: ms(1),
        ..PATIENCE
    };
    assert_eq!(deadline(1, 200, brief).reason, StopReason::Quiet(ms(400)));
    assert_eq!(
        deadline(2, 200, brief),
        Settled {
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
                ..PATIENCE
            }
        ),
        Settled {
            at: ms(500),
            reason: StopReason::Repeats(ms(500) - start.now)
        }
    );
}

#[test]
fn of_screens_that_stand_equally_long_the_first_is_reported() {
    for wait in [500, 543].map(ms) {
        assert_eq!(
            run(
                &pages(100, &[("a", 40), ("b", 40)]),
                Options::default(),
                IdleTimeouts {
                    showing: wait,
                    ..PATIENCE
                }
            )
            .1,
            "a"
        );
    }
}
