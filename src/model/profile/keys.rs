//! The keys of a profile file, and the field that each one sets.

use super::types::{Feature, InitFlow, Profile};
use crate::model::{Frequency, Time};

/// The version of the file format: the value of the key `format`.
pub(super) const FORMAT: &str = "1";

/// The values of the key `flow`, in the order of [`InitFlow`]'s variants.
pub(super) const FLOWS: [(&str, InitFlow); 3] = [
    ("hitachi", InitFlow::Hitachi),
    ("samsung", InitFlow::Samsung),
    ("sitronix", InitFlow::Sitronix),
];

pub(super) enum ProfileField<'a> {
    Text(&'a mut String),
    Flag(&'a mut bool),
    Time(&'a mut Time),
    Rate(&'a mut Option<Frequency>),
    InitFlow(&'a mut InitFlow),
}

/// One key of a profile file.
pub(super) struct ProfileKey<'a> {
    /// The TOML table that holds the key; empty above the first table.
    pub table: &'static str,
    pub name: &'static str,
    pub field: ProfileField<'a>,
}

impl Profile {
    /// Every key, in the order of a file, with the field of this profile that it sets.
    pub(super) fn keys(&mut self) -> Vec<ProfileKey<'_>> {
        let [first_wait, second_wait] = &mut self.init_waits;
        let top = vec![
            ("name", ProfileField::Text(&mut self.name)),
            ("about", ProfileField::Text(&mut self.about)),
            ("source", ProfileField::Text(&mut self.source)),
            ("second_hand", ProfileField::Flag(&mut self.second_hand)),
        ];
        let bus = vec![
            ("enable_cycle", ProfileField::Time(&mut self.enable_cycle)),
            ("enable_high", ProfileField::Time(&mut self.enable_high)),
            ("enable_low", ProfileField::Time(&mut self.enable_low)),
            ("address_setup", ProfileField::Time(&mut self.address_setup)),
            ("address_hold", ProfileField::Time(&mut self.address_hold)),
            ("data_setup", ProfileField::Time(&mut self.data_setup)),
            ("data_hold", ProfileField::Time(&mut self.data_hold)),
            ("read_delay", ProfileField::Time(&mut self.read_delay)),
            ("read_hold", ProfileField::Time(&mut self.read_hold)),
            (
                "address_free_while_enabled",
                ProfileField::Flag(&mut self.address_free_while_enabled),
            ),
            (
                "hold_while_executing",
                ProfileField::Flag(&mut self.hold_while_executing),
            ),
        ];
        let execution = vec![
            ("instruction", ProfileField::Time(&mut self.instruction)),
            ("data", ProfileField::Time(&mut self.data)),
            ("clear", ProfileField::Time(&mut self.clear)),
            ("home", ProfileField::Time(&mut self.home)),
            (
                "address_update",
                ProfileField::Time(&mut self.address_update),
            ),
            (
                "slowest_oscillator",
                ProfileField::Rate(&mut self.slowest_oscillator),
            ),
        ];
        let power_on = vec![
            (
                "internal_reset",
                ProfileField::Time(&mut self.internal_reset),
            ),
            ("wait", ProfileField::Time(&mut self.power_on_wait)),
            ("first_init_wait", ProfileField::Time(first_wait)),
            ("second_init_wait", ProfileField::Time(second_wait)),
            ("flow", ProfileField::InitFlow(&mut self.flow)),
        ];
        let mut features = Vec::new();
        for ((_, name, _), has) in Feature::ALL.into_iter().zip(&mut self.features) {
            features.push((name, ProfileField::Flag(has)));
        }
        features.push((
            "second_line_from_28",
            ProfileField::Flag(&mut self.second_line_from_28),
        ));

        let tables = [
            ("", top),
            ("bus", bus),
            ("execution", execution),
            ("power_on", power_on),
            ("features", features),
        ];
        let mut keys = Vec::new();
        for (table, fields) in tables {
            for (name, field) in fields {
                keys.push(ProfileKey { table, name, field });
            }
        }
        keys
    }

    /// The profile as a file that [`Profile::from_toml`] reads back, with every key.
    pub(crate) fn to_toml(&self) -> String {
        let quoted = |text: String| toml::Value::String(text).to_string();
        let mut text = format!("format = {FORMAT}\n");
        let mut current_table = "";
        for ProfileKey { table, name, field } in self.clone().keys() {
            if table != current_table {
                text += &format!("\n[{table}]\n");
                current_table = table;
            }
            let value = match field {
                ProfileField::Text(text) => quoted(text.clone()),
                ProfileField::Flag(flag) => flag.to_string(),
                ProfileField::Time(time) => quoted(time.to_string()),
                ProfileField::Rate(Some(rate)) => quoted(rate.to_string()),
                ProfileField::Rate(None) => quoted("none".into()),
                ProfileField::InitFlow(flow) => quoted(FLOWS[*flow as usize].0.into()),
            };
            text += &format!("{name} = {value}\n");
        }
        text
    }

    /// The empty profile that the root profile's file fills in.
    pub(super) fn blank() -> Self {
        let none = Time::ZERO;
        Self {
            name: String::new(),
            about: String::new(),
            source: String::new(),
            second_hand: false,
            enable_cycle: none,
            enable_high: none,
            enable_low: none,
            address_setup: none,
            address_hold: none,
            data_setup: none,
            data_hold: none,
            read_delay: none,
            read_hold: none,
            address_free_while_enabled: false,
            hold_while_executing: false,
            instruction: none,
            data: none,
            clear: none,
            home: none,
            address_update: none,
            slowest_oscillator: None,
            internal_reset: none,
            power_on_wait: none,
            init_waits: [none; 2],
            flow: InitFlow::Hitachi,
            second_line_from_28: false,
            features: [true; Feature::ALL.len()],
        }
    }
}
