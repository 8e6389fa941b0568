//! A line on the terminal that shows how far a long run has got, and what the LCD shows.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::model::{Screen, Time};

/// A run that is over sooner shows no bar at all.
const SHOWN_AFTER: Duration = Duration::from_millis(700);
const STEPS: u64 = 1_000;

/// The bar is drawn on standard error, and only if that is a terminal.
pub(crate) struct Progress(ProgressBar);

impl Progress {
    pub(crate) fn new(is_wanted: bool) -> Self {
        let target = if is_wanted {
            ProgressDrawTarget::stderr()
        } else {
            ProgressDrawTarget::hidden()
        };
        Self(
            ProgressBar::with_draw_target(Some(STEPS), target)
                .with_finish(ProgressFinish::AndClear),
        )
    }

    pub(crate) fn compiling(&self) {
        self.set_template("{spinner} {wide_msg}");
        self.0.set_message("compiling");
        self.0.enable_steady_tick(Duration::from_millis(100));
    }

    pub(crate) fn compiled(&self) {
        self.0.disable_steady_tick();
        self.set_template("{bar:20} {wide_msg}");
    }

    pub(crate) fn simulating(&self, now: Time, end: Time, screen: &Screen) {
        if self.0.elapsed() >= SHOWN_AFTER && !self.0.is_hidden() {
            self.0
                .set_position(now.as_ps() / (end.as_ps() / STEPS).max(1));
            self.0.set_message(format!(
                "{now:.3} of {end:.3}  |{}|  Ctrl-C stops",
                screen.rows().join("|")
            ));
        }
    }

    fn set_template(&self, template: &str) {
        if let Ok(style) = ProgressStyle::with_template(template) {
            self.0.set_style(style);
        }
    }
}
