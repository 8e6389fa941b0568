//! Will it work on another module? What one run tells about other controllers, oscillators and clock rates.

use super::fault::Fault;
use super::restart::Restart;
use super::tally::Tallies;
use super::{History, Interval, Judge, Limit, Margin, Options, Rule, Severity};
use crate::model::{Feature, Frequency, Profile, Setup, Time};

/// An answer, or why one run cannot give it.
pub(crate) type Determined<T> = Result<T, &'static str>;

const POLLS: &str = "the driver reads the busy flag, so its timing may depend on the LCD";

#[derive(Clone, Debug)]
pub(crate) struct Outlook {
    /// The closest approach to each limit.
    pub margins: Vec<Margin>,
    /// The errors under each other built-in profile; none is a pass.
    pub profiles: Vec<(String, Determined<Vec<Rule>>)>,
    /// The slowest oscillator whose execution times the driver still meets.
    pub slowest_oscillator: Determined<Frequency>,
    /// The fastest FPGA clock at which the same design meets every limit that is an error.
    pub fastest_clock: Determined<Frequency>,
    /// None if the profile has no 4-bit mode to be left in.
    pub restart: Option<Restart>,
}

/// What the outlook is drawn from.
pub(super) struct Run<'a> {
    pub options: &'a Options,
    pub history: &'a History,
    pub margins: Vec<Margin>,
    pub polls: bool,
    pub end: Time,
}

impl Run<'_> {
    pub(super) fn outlook(self, restart: Option<Restart>) -> Outlook {
        let own = &self.options.setup.profile;
        let others = Profile::all_builtin().filter(|profile| profile != own);
        Outlook {
            profiles: others
                .map(|profile| (profile.name().to_owned(), self.errors_under(profile)))
                .collect(),
            slowest_oscillator: self.slowest_oscillator().map(|(rate, _)| rate),
            fastest_clock: self.fastest_clock(),
            restart,
            margins: self.margins,
        }
    }

    pub(super) fn restart(&self) -> Option<Restart> {
        let setup = &self.options.setup;
        setup
            .profile
            .has(Feature::FourBit)
            .then(|| Restart::of(self.history, setup))
    }

    /// Adds the warnings that follow from the margins and from `restart`. `four_bit` is the mode that the driver leaves the LCD in.
    pub(super) fn warn(&self, restart: Option<&Restart>, four_bit: bool, tallies: &mut Tallies) {
        let setup = &self.options.setup;
        if let (Ok((works_down_to, margin)), Some(in_spec_down_to)) =
            (self.slowest_oscillator(), setup.profile.slowest_oscillator)
            && let Some(work) = margin.work
            && works_down_to <= setup.oscillator
        {
            let interval = Interval {
                required: in_spec_down_to.scale(setup.profile.nominal_time(work)),
                ..margin.interval
            };
            if interval.is_short_beyond(setup.sample_period) {
                tallies.add(
                    margin.at,
                    None,
                    Fault::SlowModule {
                        works_down_to,
                        in_spec_down_to,
                        tightest: margin.limit,
                        interval,
                    },
                );
            }
        }
        // Only a 4-bit driver leaves the LCD in a state that it must then recover from.
        if let Some(Restart {
            from_four_bit_mode,
            from_between_nibbles,
        }) = restart.filter(|_| four_bit)
            && [from_four_bit_mode, from_between_nibbles].contains(&&Ok(false))
        {
            tallies.add(
                self.end,
                None,
                Fault::RestartUnsafe {
                    between_nibbles_only: *from_four_bit_mode != Ok(false),
                },
            );
        }
        let period = setup.sample_period;
        let in_doubt = |margin: &&Margin| {
            let Interval { measured, required } = margin.interval;
            // What is shorter than a sample can be missed altogether.
            (measured < required + period || required < period)
                && !margin.interval.is_short_beyond(period)
        };
        let doubtful: Vec<Limit> = self
            .margins
            .iter()
            .filter(in_doubt)
            .map(|margin| margin.limit)
            .collect();
        if !doubtful.is_empty() {
            tallies.add(Time::ZERO, None, Fault::CoarseSampling(doubtful));
        }
    }

    fn errors_under(&self, profile: Profile) -> Determined<Vec<Rule>> {
        let answers_reads = profile.has(Feature::Reads);
        let setup = Setup {
            profile,
            ..self.options.setup.clone()
        };
        let options = Options {
            setup,
            ..self.options.clone()
        };
        let mut errors = Judge::errors_in(options, self.history, self.end);
        if self.polls {
            // A driver that polls would wait as long as that LCD needs; only faults within single pulses carry over.
            errors.retain(|rule| match rule {
                Rule::EnablePulseWidth
                | Rule::EnableCycleTime
                | Rule::AddressSetup
                | Rule::DataSetup => true,
                Rule::AddressHold | Rule::DataHold => answers_reads,
                Rule::UnsupportedFeature | Rule::UnknownLevel => true,
                _ => false,
            });
        }
        match (errors.is_empty(), self.polls, self.history.cut_at()) {
            (true, true, _) => Err(POLLS),
            (true, _, Some(_)) => Err("the run was too long to keep whole"),
            _ => Ok(errors),
        }
    }

    fn slowest_oscillator(&self) -> Determined<(Frequency, Margin)> {
        if self.polls {
            return Err(POLLS);
        }
        let needed = self.margins.iter().filter_map(|margin| {
            let nominal = self.options.setup.profile.nominal_time(margin.work?);
            Some((
                Frequency::slowest_doing(nominal, margin.interval.measured),
                *margin,
            ))
        });
        match needed.max_by_key(|(rate, _)| rate.map_or(u64::MAX, Frequency::as_hz)) {
            Some((Some(rate), margin)) => Ok((rate, margin)),
            Some((None, _)) => Err("no oscillator is fast enough"),
            None => Err("no transfer followed another"),
        }
    }

    fn fastest_clock(&self) -> Determined<Frequency> {
        let Options {
            setup,
            clock,
            has_unclocked_timing,
            expect_at,
            ..
        } = self.options;
        let clock = clock.ok_or("the driver's clock is not known")?;
        if self.polls {
            return Err(POLLS);
        }
        if *has_unclocked_timing || !expect_at.is_empty() {
            return Err("timed inputs, expectations or delays do not scale with the clock");
        }
        let binds = |margin: &&Margin| {
            self.options.severity(
                margin.limit.rule(),
                margin.limit.usual_severity(&setup.profile),
            ) == Severity::Error
        };
        let allowed = self.margins.iter().filter(binds).filter_map(|margin| {
            let Interval { measured, required } = margin.interval;
            let head_start = if margin.limit.rule() == Rule::PowerOnWait {
                setup.powered_for
            } else {
                Time::ZERO
            };
            let half_cycles = clock.half_cycles_in(measured - head_start);
            (required > head_start)
                .then(|| Frequency::fastest_spanning(half_cycles, required - head_start))
        });
        match allowed.min() {
            Some(Some(rate)) => Ok(rate),
            Some(None) => {
                Err("two pins change on the same clock edge, which is too close at any rate")
            }
            None => Err("no limit was approached"),
        }
    }
}
