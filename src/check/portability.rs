//! Works out from one run whether the driver would work with other controllers, oscillators and
//! clock rates.

use std::thread;

use super::checker::Checker;
use super::fault::Fault;
use super::fault_log::FaultLog;
use super::outlook::{OrUnknown, Portability, Restart};
use super::restart::check_restart;
use super::{History, Interval, Limit, Margin, Options, Rule, Severity};
use crate::model::{Feature, Frequency, Profile, Setup, Time};

/// A shorter run is replayed before threads could be started.
const MIN_STEPS_FOR_THREADS: usize = 10_000;
const DEPENDS_ON_BUSY_FLAG: &str =
    "the driver reads the busy flag, so its timing may depend on the LCD";

/// The record of a run that the outlook is worked out from.
pub(super) struct FinishedRun<'a> {
    pub options: &'a Options,
    pub history: &'a History,
    pub margins: Vec<Margin>,
    /// Whether the driver ever read the busy flag.
    pub polls: bool,
    pub end: Time,
}

impl FinishedRun<'_> {
    pub(super) fn outlook(self, restart: Option<Restart>) -> Portability {
        Portability {
            profiles: self.errors_under_other_profiles(),
            slowest_oscillator: self.slowest_oscillator().map(|(rate, _)| rate),
            fastest_clock: self.fastest_clock(),
            restart,
            margins: self.margins,
        }
    }

    pub(super) fn restart(&self) -> Option<Restart> {
        let setup = &self.options.setup;
        if !setup.profile.has(Feature::FourBit) {
            return None;
        }
        Some(check_restart(self.history, setup))
    }

    /// Adds the warnings that follow from the margins and from `restart`. `four_bit` is the mode
    /// that the driver leaves the LCD in.
    pub(super) fn warn(&self, restart: Option<&Restart>, four_bit: bool, faults: &mut FaultLog) {
        self.warn_of_slow_module(faults);
        // Only a 4-bit driver leaves the LCD in a state that it must then recover from.
        if four_bit && let Some(restart) = restart {
            self.warn_of_unsafe_restart(restart, faults);
        }
        self.warn_of_coarse_sampling(faults);
    }

    fn warn_of_slow_module(&self, faults: &mut FaultLog) {
        let setup = &self.options.setup;
        let Ok((works_down_to, margin)) = self.slowest_oscillator() else {
            return;
        };
        let (Some(in_spec_down_to), Some(work)) = (setup.profile.slowest_oscillator, margin.work)
        else {
            return;
        };
        let interval = Interval {
            required: in_spec_down_to.scale(setup.profile.nominal_time(work)),
            ..margin.interval
        };
        if works_down_to <= setup.oscillator && interval.is_short_beyond(setup.sample_period) {
            let fault = Fault::SlowModule {
                works_down_to,
                in_spec_down_to,
                tightest: margin.limit,
                interval,
            };
            faults.add(margin.at, None, fault);
        }
    }

    fn warn_of_unsafe_restart(&self, restart: &Restart, faults: &mut FaultLog) {
        let fails_from_four_bit_mode = restart.from_four_bit_mode == Ok(false);
        if fails_from_four_bit_mode || restart.from_between_nibbles == Ok(false) {
            let fault = Fault::RestartUnsafe {
                between_nibbles_only: !fails_from_four_bit_mode,
            };
            faults.add(self.end, None, fault);
        }
    }

    fn warn_of_coarse_sampling(&self, faults: &mut FaultLog) {
        let period = self.options.setup.sample_period;
        let mut doubtful: Vec<Limit> = Vec::new();
        for margin in &self.margins {
            let Interval { measured, required } = margin.interval;
            // An interval that is shorter than a sample can be missed altogether.
            let may_be_short = measured < required + period || required < period;
            if may_be_short && !margin.interval.is_short_beyond(period) {
                doubtful.push(margin.limit);
            }
        }
        if !doubtful.is_empty() {
            faults.add(Time::ZERO, None, Fault::CoarseSampling(doubtful));
        }
    }

    fn errors_under_other_profiles(&self) -> Vec<(String, OrUnknown<Vec<Rule>>)> {
        let own = &self.options.setup.profile;
        let others = Profile::all_builtin().filter(|profile| profile != own);
        let replay = |profile: Profile| (profile.name().to_owned(), self.errors_under(profile));
        if self.history.steps().len() < MIN_STEPS_FOR_THREADS {
            return others.map(replay).collect();
        }
        thread::scope(|scope| {
            let mut threads = Vec::new();
            for profile in others {
                threads.push(scope.spawn(move || replay(profile)));
            }
            let results = threads.into_iter().map(|thread| match thread.join() {
                Ok(result) => result,
                Err(panic) => std::panic::resume_unwind(panic),
            });
            results.collect()
        })
    }

    fn errors_under(&self, profile: Profile) -> OrUnknown<Vec<Rule>> {
        let answers_reads = profile.has(Feature::Reads);
        let setup = Setup {
            profile,
            ..self.options.setup.clone()
        };
        let options = Options {
            setup,
            ..self.options.clone()
        };
        let mut errors = Checker::errors_in(options, self.history, self.end);
        if self.polls {
            // A driver that polls would wait as long as that LCD needs; only faults within single
            // pulses carry over.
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
        if errors.is_empty() && self.polls {
            return Err(DEPENDS_ON_BUSY_FLAG);
        }
        if errors.is_empty() && self.history.cut_at().is_some() {
            return Err("the run was too long to keep whole");
        }
        Ok(errors)
    }

    /// The slowest oscillator that the driver's waits allow, and the margin that sets it.
    fn slowest_oscillator(&self) -> OrUnknown<(Frequency, Margin)> {
        if self.polls {
            return Err(DEPENDS_ON_BUSY_FLAG);
        }
        let mut slowest: Option<(Frequency, Margin)> = None;
        for margin in &self.margins {
            let Some(work) = margin.work else { continue };
            let nominal = self.options.setup.profile.nominal_time(work);
            let Some(needed) = Frequency::slowest_oscillator_for(nominal, margin.interval.measured)
            else {
                return Err("no oscillator is fast enough");
            };
            if slowest.is_none_or(|(rate, _)| needed >= rate) {
                slowest = Some((needed, *margin));
            }
        }
        slowest.ok_or("no transfer followed another")
    }

    fn fastest_clock(&self) -> OrUnknown<Frequency> {
        let Options {
            setup,
            clock,
            has_unclocked_timing,
            expect_at,
            ..
        } = self.options;
        let clock = clock.ok_or("the driver's clock is not known")?;
        if self.polls {
            return Err(DEPENDS_ON_BUSY_FLAG);
        }
        if *has_unclocked_timing || !expect_at.is_empty() {
            return Err("timed inputs, expectations or delays do not scale with the clock");
        }
        let mut allowed_rates = Vec::new();
        for margin in &self.margins {
            let rule = margin.limit.rule();
            let usual = margin.limit.usual_severity(&setup.profile);
            let Interval { measured, required } = margin.interval;
            // Time with power before the design starts does not scale with the clock.
            let head_start = if rule == Rule::PowerOnWait {
                setup.powered_for
            } else {
                Time::ZERO
            };
            if self.options.severity(rule, usual) != Severity::Error || required <= head_start {
                continue;
            }
            let half_cycles = clock.half_cycles_in(measured - head_start);
            let Some(rate) = Frequency::fastest_clock_for(half_cycles, required - head_start)
            else {
                return Err(
                    "two pins change on the same clock edge, which is too close at any rate",
                );
            };
            allowed_rates.push(rate);
        }
        allowed_rates
            .into_iter()
            .min()
            .ok_or("no limit was approached")
    }
}
