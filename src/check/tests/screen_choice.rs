use super::fed;
use crate::check::{Options, ScreenChoice};
use crate::model::Time;
use crate::testing::{Wave, ms, us};

fn page(wave: Wave, text: &str, stay: u64) -> Wave {
    wave.cmd(0x01).data(text).gap(ms(stay))
}

fn pages(count: usize, pages: &[(&str, u64)]) -> Wave {
    let pages = pages.iter().cycle().take(count);
    pages.fold(Wave::ready(), |wave, (text, stay)| page(wave, text, *stay))
}

fn first_row(wave: &Wave, end: Time, choice: ScreenChoice) -> String {
    let outcome = fed(wave, Options::default()).finish_with(end, choice);
    outcome.screen().rows()[0].trim_end().to_owned()
}

/// The last settled screen, `after` the wave's last transfer.
fn settled(wave: &Wave, after: Time) -> String {
    first_row(wave, wave.now + after, ScreenChoice::LastSettled)
}

#[test]
fn a_screen_that_is_being_rewritten_gives_way_to_the_one_before() {
    let before = pages(7, &[("long", 900), ("short", 100)]);
    assert_eq!(settled(&before.clone().cmd(0x01), us(500)), "long");
    assert_eq!(
        settled(&before.clone().cmd(0x01).data("sh"), us(10)),
        "long"
    );
    assert_eq!(settled(&before.cmd(0x01).data("short"), ms(1)), "short");
}

#[test]
fn the_first_text_is_reported_as_far_as_it_has_got() {
    assert_eq!(settled(&Wave::ready().data("He"), us(1)), "He");
}

#[test]
fn a_blank_display_is_settled_once_it_outlasts_the_drivers_usual_clearing() {
    let cleared = pages(3, &[("text", 500)]).cmd(0x01);
    assert_eq!(settled(&cleared, ms(1)), "text");
    assert_eq!(settled(&cleared, ms(10)), "");
    let blinking = pages(5, &[("on", 500), ("", 500)]).cmd(0x01);
    assert_eq!(settled(&blinking, ms(1)), "");
}

#[test]
fn a_driver_that_never_pauses_is_reported_by_the_longest_screen_of_its_last_round() {
    let mut wave = page(Wave::ready(), "splash", 1_000);
    for text in ["one", "one", "one", "two", "two", "two"] {
        wave = page(wave, text, 10);
    }
    assert_eq!(settled(&wave.cmd(0x01).data("t"), us(10)), "two");
}

#[test]
fn a_slow_drivers_half_written_text_is_not_settled() {
    let mut wave = Wave::new();
    for byte in [0x38, 0x0C] {
        wave = wave.gap(ms(30)).cmd(byte);
    }
    for (text, stay) in [("abc", 500), ("abc", 500), ("ab", 0)] {
        wave = wave.gap(ms(30)).cmd(0x01);
        for character in text.chars() {
            wave = wave.gap(ms(30)).data(character.to_string());
        }
        wave = wave.gap(ms(stay.max(30))).cmd(0x0C);
    }
    assert_eq!(settled(&wave, ms(1)), "abc");
}

#[test]
fn a_screen_from_before_the_cycle_is_not_reported() {
    let mut wave = pages(6, &[("a", 2_000), ("b", 10)]);
    let cycle_start = wave.now + ms(20);
    for _ in 0..3 {
        wave = page(page(wave, "a", 100), "b", 900);
    }
    let choice = ScreenChoice::ShownAfter(cycle_start);
    assert_eq!(first_row(&wave, wave.now, choice), "b");
}

#[test]
fn a_display_is_steady_once_it_has_outlasted_every_wait_so_far() {
    let is_steady = |wave: &Wave, after| {
        let mut judge = fed(wave, Options::default());
        judge.advance(Time::MAX);
        judge.steady_from(wave.now + ms(after), ms(2_200)).is_some()
    };
    let minute = page(Wave::ready(), "12:00", 60_000).cmd(0x84).data("1");
    assert!(!is_steady(&minute, 10_000));
    let splash = page(Wave::ready(), "Wait", 4_000).cmd(0x01).data("Ready");
    assert!(!is_steady(&splash, 4_900));
    assert!(is_steady(&splash, 5_100));

    // A count that comes round is steady only when a whole round has brought nothing new.
    let count = |seconds| {
        let mut wave = Wave::ready();
        for second in 0..seconds {
            wave = wave
                .gap(ms(1_000))
                .cmd(0x80)
                .data((second % 10).to_string());
        }
        wave
    };
    assert!(!is_steady(&count(15), 0));
    assert!(is_steady(&count(25), 0));
}

#[test]
fn what_repeated_before_the_last_input_is_forgotten() {
    let mut wave = pages(8, &[("on", 900), ("off", 100)]);
    let last_input = wave.now + ms(50);
    for _ in 0..40 {
        wave = page(wave, "off", 10);
    }
    let options = Options {
        last_input,
        ..Options::default()
    };
    let outcome = fed(&wave, options).finish(wave.now);
    assert_eq!(outcome.screen().rows()[0].trim_end(), "off");
}
