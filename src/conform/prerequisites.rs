//! Whether a feature can be exercised on a DUT, and whether its effect can be seen.

use super::config::DutConfig;
use super::features::{TestedFeature, Visibility};
use super::fixture::View;
use crate::model::{Feature, Profile};
use crate::script::Width;

/// If one of these fails, random traffic would only find the same fault again.
const BASIC_FEATURES: [TestedFeature; 5] = [
    TestedFeature::Write,
    TestedFeature::SetAddress,
    TestedFeature::LineWrap,
    TestedFeature::Cells,
    TestedFeature::Codes,
];

impl TestedFeature {
    /// Whether the profile has this feature, and the DUT has not failed it.
    pub(super) fn is_usable(self, config: &DutConfig) -> bool {
        if let Some(needed) = self.profile_feature()
            && !config.setup.profile.has(needed)
        {
            return false;
        }
        !config.failed.contains(&self)
    }

    /// Why this feature cannot be exercised on the DUT, if it cannot.
    pub(super) fn why_untestable(self, config: &DutConfig) -> Option<String> {
        let profile = &config.setup.profile;
        let name = profile.name();
        if let Some(needed) = self.profile_feature()
            && !profile.has(needed)
        {
            return Some(format!("{name} lacks {}", needed.in_words()));
        }
        let reason = match self {
            Self::PowerOn if !profile.has_internal_reset() => {
                format!("{name} lacks an internal reset")
            }
            Self::PowerOn if config.bus == Width::Four => "it takes all 8 data lines".into(),
            Self::ReadSequence | Self::StaleReads if !config.reads_data => "read-data fails".into(),
            Self::BusyFlag if !config.reads_status => "read-status fails".into(),
            Self::BusTiming if config.latency() * 2 > profile.enable_high => {
                "the core's clock is too slow".into()
            }
            Self::LackingFeatures if has_every_instruction(profile) => {
                format!("{name} has them all")
            }
            Self::Random | Self::RandomFaults => {
                let failed = config
                    .failed
                    .iter()
                    .find(|failed| config.is_bundled || BASIC_FEATURES.contains(failed))?;
                format!("{} fails", failed.name())
            }
            _ => return None,
        };
        Some(reason)
    }

    /// The flag that would make this feature observable, if it is not.
    pub(super) fn missing_probe(self, config: &DutConfig) -> Option<&'static str> {
        let sees_lines = config.is_probed(View::Line1) || config.is_probed(View::Line2);
        let sees_text = config.reads_data || config.is_probed(View::Ddram) || sees_lines;
        let sees_glyphs = config.reads_data || config.is_probed(View::Cgram);
        match self.visibility() {
            Visibility::Text if !sees_text => Some("--probe ddram"),
            Visibility::Glyphs if !sees_glyphs => Some("--probe cgram"),
            Visibility::Lines if !sees_lines => Some("--probe line1"),
            _ => None,
        }
    }
}

fn has_every_instruction(profile: &Profile) -> bool {
    Feature::ALL
        .iter()
        .all(|(feature, ..)| *feature == Feature::Reads || profile.has(*feature))
}
