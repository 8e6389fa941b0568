//! Chooses which of a run's screens to report.

use std::cmp::Reverse;

use super::screen_log::StableScreen;
use super::settle::SettleDetector;
use crate::model::Time;

/// Text that shows for less than this is on the way to other text.
const MIN_SETTLED_TEXT: Time = Time::from_ms(20);
/// A cautious driver waits tens of milliseconds after Clear Display.
const MIN_SETTLED_BLANK: Time = Time::from_ms(100);
/// A slow driver's text must outlast this many of its transfers, too.
const MIN_SETTLED_TRANSFERS: u64 = 8;
/// Clock edges are rounded to picoseconds, so equal showings can differ a little.
const ROUNDING: Time = Time::from_ns(1);

/// Which screen a run reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScreenChoice {
    /// The last or, if the traffic was repeating at the end, the one that shows for longest.
    Usual,
    Last,
    /// The last one that was not just a step on the way to another.
    LastSettled,
    /// The one that the judge was told to keep.
    Kept,
    /// One that shows after this time, from which the design only repeats: the kept one if that is
    /// among them, and otherwise the longest.
    ShownAfter(Time),
}

/// Why a screen other than the last is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScreenReason {
    ShowsLongest,
    /// The last screen was only half written.
    BeforeRewrite,
    /// The screen goes on changing, and this is how it stood at one moment.
    AtAMoment,
}

pub(super) fn choose(
    choice: ScreenChoice,
    settling: &SettleDetector,
    kept: Option<&StableScreen>,
    end: Time,
) -> StableScreen {
    let last = settling.last_screen(end);
    let chosen = match choice {
        ScreenChoice::Usual => settling.longest_screen(end),
        ScreenChoice::Last => None,
        ScreenChoice::LastSettled => last_settled(settling, &last),
        ScreenChoice::Kept => kept,
        ScreenChoice::ShownAfter(time) => {
            let preferred = kept.or(settling.longest_screen(end));
            Some(among_repeating(settling, time, &last, preferred))
        }
    };
    let mut screen = chosen.unwrap_or(&last).clone();
    // A screen that was kept while it showed may be showing still.
    if screen.from == last.from {
        screen.until = end;
    }
    screen
}

fn among_repeating<'a>(
    settling: &'a SettleDetector,
    from: Time,
    last: &'a StableScreen,
    preferred: Option<&'a StableScreen>,
) -> &'a StableScreen {
    let mut screens: Vec<&StableScreen> = settling.log.shown_after(from).collect();
    screens.push(last);
    screens.sort_by_key(|screen| (Reverse(screen.length()), screen.from));
    let longest = screens[0];
    let Some(preferred) = preferred else {
        return longest;
    };
    // Text that merely flashes by in the cycle is not the screen that once stood.
    let min_length = preferred.length().min(longest.length()) - ROUNDING;
    let is_in_cycle = screens
        .iter()
        .any(|screen| screen.text == preferred.text && screen.length() >= min_length);
    if is_in_cycle { preferred } else { longest }
}

/// The screen to report in place of `last`, if the driver is in the middle of rewriting it.
fn last_settled<'a>(settling: &'a SettleDetector, last: &StableScreen) -> Option<&'a StableScreen> {
    let min_length = |screen: &StableScreen| {
        let readable = if screen.is_blank {
            MIN_SETTLED_BLANK
        } else {
            MIN_SETTLED_TEXT
        };
        readable.max(settling.shortest_pause * MIN_SETTLED_TRANSFERS)
    };
    let is_settled = |screen: &StableScreen| screen.length() >= min_length(screen);
    let recent = settling.log.recent();

    // `last` may have only begun, so it is compared with the screens that came before it.
    let mut longest_step = Time::ZERO;
    let mut length_last_time = Time::ZERO;
    for screen in recent.iter().filter(|screen| screen.from > Time::ZERO) {
        if screen.is_blank == last.is_blank && !is_settled(screen) {
            longest_step = longest_step.max(screen.length());
        }
        if screen.text == last.text {
            length_last_time = screen.length();
        }
    }
    let outlasts_steps = last.length() * 4 > longest_step * 5;
    let is_usual_pause = last.is_blank && length_last_time >= min_length(last);
    if is_settled(last) || outlasts_steps || is_usual_pause {
        return None;
    }

    let mut passed: Vec<&StableScreen> = Vec::new();
    for screen in recent.iter().rev() {
        if is_settled(screen) || screen.from == Time::ZERO {
            // Text that is being written on an empty display is reported as far as it has got.
            return if screen.is_blank { None } else { Some(screen) };
        }
        if passed.iter().any(|later| later.text == screen.text) {
            // The driver rewrites without a pause, so the eye sees the longest screen of a round.
            let longest = passed
                .into_iter()
                .min_by_key(|screen| Reverse(screen.length()))?;
            return if length_last_time * 2 >= longest.length() {
                None
            } else {
                Some(longest)
            };
        }
        passed.push(screen);
    }
    None
}
