//! The directed (not random) test cases of each feature. Page numbers are the HD44780U datasheet's.
//!
//! [`cases`] chooses how each case starts, and a function from [`memory`], [`display`], [`bus`] or
//! [`unspecified`] writes its transfers. [`timing_faults`] makes whole cases of its own.
//!
//! A case writes a character after each move of AC, so that the move also shows in a DUT whose AC
//! cannot be seen.

mod bus;
mod display;
mod memory;
mod timing_faults;
mod unspecified;

use super::builder::CaseBuilder;
use super::case::{ConformCase, TimingMode};
use super::config::DutConfig;
use super::features::TestedFeature;
use super::opcodes::{TALL_FONT, TWO_LINES};
use crate::script::Width;

/// Adds the transfers that follow a case's initialisation.
type CaseBody = fn(&mut CaseBuilder);

/// Empty for the random features.
pub(super) fn cases(feature: TestedFeature, config: &DutConfig) -> Vec<ConformCase> {
    match feature {
        TestedFeature::ReadStatus => usual(config, memory::read_status),
        TestedFeature::ReadData => usual(config, memory::read_data),
        TestedFeature::Write => usual(config, memory::write_text),
        TestedFeature::SetAddress => usual(config, memory::set_address),
        TestedFeature::EntryMode => usual(config, memory::entry_mode),
        TestedFeature::CursorShift => usual(config, memory::cursor_shift),
        TestedFeature::LineWrap => usual(config, memory::line_wrap),
        TestedFeature::Cells => usual(config, memory::cells),
        TestedFeature::Codes => usual(config, memory::codes),
        TestedFeature::ReadSequence => usual(config, memory::read_sequence),
        TestedFeature::Cgram => usual(config, memory::cgram),
        TestedFeature::CgramSpareBits => usual(config, memory::cgram_spare_bits),
        TestedFeature::DisplayControl => usual(config, display::display_control),
        TestedFeature::DisplayShift => usual(config, display::display_shift),
        TestedFeature::ShiftOnWrite => usual(config, display::shift_on_write),
        TestedFeature::Home => usual(config, display::home),
        TestedFeature::Clear => usual(config, display::clear),
        TestedFeature::FunctionSet => vec![
            after_function_set(config, TWO_LINES | TALL_FONT | 1, display::both_lines),
            after_function_set(config, TWO_LINES | 2, display::both_lines),
        ],
        TestedFeature::OneLine => vec![
            after_function_set(config, 2, display::one_line),
            after_function_set(config, TALL_FONT | 1, display::one_line),
        ],
        TestedFeature::FourBit => four_bit(config),
        TestedFeature::PowerOn => {
            vec![build(CaseBuilder::uninitialised(config), display::power_on)]
        }
        TestedFeature::BusyTime => {
            let builder = CaseBuilder::new(config).with_timing(TimingMode::MinExecution);
            vec![build(builder, bus::busy_time)]
        }
        TestedFeature::BusyFlag => vec![
            build(CaseBuilder::new(config), bus::busy_flag_after_data),
            build(CaseBuilder::new(config), bus::busy_flag_after_home),
        ],
        TestedFeature::BusTiming => bus_timing(config),
        TestedFeature::OtherWraps => other_wraps(config),
        TestedFeature::CgramEdges => beyond_datasheet(config, unspecified::cgram_edges),
        TestedFeature::GapAddresses => beyond_datasheet(config, unspecified::gap_addresses),
        TestedFeature::StaleReads => beyond_datasheet(config, unspecified::stale_reads),
        TestedFeature::OddInstructions => beyond_datasheet(config, unspecified::odd_instructions),
        TestedFeature::LackingFeatures => usual(config, unspecified::lacking_features),
        TestedFeature::TimingFaults => timing_faults::cases(config),
        TestedFeature::Random | TestedFeature::RandomFaults => Vec::new(),
    }
}

fn build(mut builder: CaseBuilder, body: CaseBody) -> ConformCase {
    body(&mut builder);
    builder.finish()
}

/// One case, after the profile's own initialisation.
fn usual(config: &DutConfig, body: CaseBody) -> Vec<ConformCase> {
    vec![build(CaseBuilder::new(config), body)]
}

/// Like [`usual`], but the DUT is compared with the model also where the datasheet is silent.
fn beyond_datasheet(config: &DutConfig, body: CaseBody) -> Vec<ConformCase> {
    vec![build(CaseBuilder::new(config).beyond_datasheet(), body)]
}

fn after_function_set(config: &DutConfig, bits: u8, body: CaseBody) -> ConformCase {
    build(CaseBuilder::with_function(config, config.bus, bits), body)
}

fn four_bit(config: &DutConfig) -> Vec<ConformCase> {
    let mut cases = vec![build(
        CaseBuilder::on_bus(config, Width::Four),
        bus::nibbles,
    )];
    if config.bus == Width::Eight {
        cases.push(build(CaseBuilder::new(config), bus::change_width));
    }
    cases
}

fn bus_timing(config: &DutConfig) -> Vec<ConformCase> {
    let mut widths = vec![config.bus];
    if config.bus == Width::Eight && TestedFeature::FourBit.is_usable(config) {
        widths.push(Width::Four);
    }
    let mut cases = Vec::new();
    for width in widths {
        let builder = CaseBuilder::on_bus(config, width).with_timing(TimingMode::MinBus);
        cases.push(build(builder, bus::nibbles));
    }
    cases
}

fn other_wraps(config: &DutConfig) -> Vec<ConformCase> {
    let mut cases = beyond_datasheet(config, unspecified::two_line_wraps);
    if TestedFeature::OneLine.is_usable(config) {
        let builder = CaseBuilder::with_function(config, config.bus, 2).beyond_datasheet();
        cases.push(build(builder, unspecified::one_line_wraps));
    }
    cases
}

#[cfg(test)]
mod tests {
    use super::super::features::Requirement;
    use super::super::random;
    use super::super::stimulus::PinStimulus;
    use super::*;
    use crate::check::{Judge, Options, Rule};
    use crate::model::Profile;

    #[test]
    fn what_a_dut_must_pass_is_legal_traffic_for_its_profile() {
        for profile in Profile::all_builtin()
            .filter(|profile| ["hd44780", "ldc2x16", "ks0066"].contains(&profile.name()))
        {
            let config = DutConfig::of_profile(profile.name());
            let is_legal = |feature: &&TestedFeature| {
                feature.requirement() == Requirement::Required
                    && **feature != TestedFeature::BusyFlag
            };
            let features = TestedFeature::ALL
                .iter()
                .filter(is_legal)
                .filter(|feature| feature.why_untestable(&config).is_none());
            for case in features
                .flat_map(|feature| cases(*feature, &config))
                .chain(random::cases(&config, 1, 500, false))
            {
                let stimulus = PinStimulus::new(&case, &config).unwrap();
                let mut judge = Judge::new(Options {
                    setup: config.setup.clone(),
                    ..Options::default()
                });
                for (time, pins) in &stimulus.changes {
                    judge.set_pins(*time, *pins);
                }
                let outcome = judge.finish(stimulus.end);
                let harmless = [
                    Rule::SlowModule,
                    Rule::TextOffScreen,
                    Rule::TextInCgram,
                    Rule::DisplayOff,
                    Rule::RestartUnsafe,
                    Rule::StaleRead,
                ];
                let faults: Vec<_> = outcome
                    .findings()
                    .iter()
                    .filter(|finding| !harmless.contains(&finding.rule))
                    .collect();
                assert!(
                    faults.is_empty(),
                    "{}: {faults:#?}\n{}",
                    profile.name(),
                    case.lines().join("\n")
                );
            }
        }
    }
}
