//! The keys of a profile file, and the field that each one sets.

use super::{Feature, Flow, Profile};
use crate::model::{Frequency, Time};

pub(super) const FLOWS: [(&str, Flow); 3] = [
    ("hitachi", Flow::Hitachi),
    ("samsung", Flow::Samsung),
    ("sitronix", Flow::Sitronix),
];

pub(super) enum Field<'a> {
    Text(&'a mut String),
    Flag(&'a mut bool),
    Time(&'a mut Time),
    Rate(&'a mut Option<Frequency>),
    Flow(&'a mut Flow),
}

impl Profile {
    /// Every field, with its table and key.
    pub(super) fn fields(&mut self) -> Vec<(&'static str, &'static str, Field<'_>)> {
        let [first_wait, second_wait] = &mut self.init_waits;
        let mut fields = vec![
            ("", "name", Field::Text(&mut self.name)),
            ("", "about", Field::Text(&mut self.about)),
            ("", "source", Field::Text(&mut self.source)),
            ("", "second_hand", Field::Flag(&mut self.second_hand)),
            ("bus", "enable_cycle", Field::Time(&mut self.enable_cycle)),
            ("bus", "enable_high", Field::Time(&mut self.enable_high)),
            ("bus", "enable_low", Field::Time(&mut self.enable_low)),
            ("bus", "address_setup", Field::Time(&mut self.address_setup)),
            ("bus", "address_hold", Field::Time(&mut self.address_hold)),
            ("bus", "data_setup", Field::Time(&mut self.data_setup)),
            ("bus", "data_hold", Field::Time(&mut self.data_hold)),
            ("bus", "read_delay", Field::Time(&mut self.read_delay)),
            ("bus", "read_hold", Field::Time(&mut self.read_hold)),
            (
                "bus",
                "address_free_while_enabled",
                Field::Flag(&mut self.address_free_while_enabled),
            ),
            (
                "bus",
                "hold_while_executing",
                Field::Flag(&mut self.hold_while_executing),
            ),
            (
                "execution",
                "instruction",
                Field::Time(&mut self.instruction),
            ),
            ("execution", "data", Field::Time(&mut self.data)),
            ("execution", "clear", Field::Time(&mut self.clear)),
            ("execution", "home", Field::Time(&mut self.home)),
            (
                "execution",
                "address_update",
                Field::Time(&mut self.address_update),
            ),
            (
                "execution",
                "slowest_oscillator",
                Field::Rate(&mut self.slowest_oscillator),
            ),
            (
                "power_on",
                "internal_reset",
                Field::Time(&mut self.internal_reset),
            ),
            ("power_on", "wait", Field::Time(&mut self.power_on_wait)),
            ("power_on", "first_init_wait", Field::Time(first_wait)),
            ("power_on", "second_init_wait", Field::Time(second_wait)),
            ("power_on", "flow", Field::Flow(&mut self.flow)),
        ];
        let features = Feature::ALL.iter().zip(&mut self.features);
        fields.extend(features.map(|((_, key, _), has)| ("features", *key, Field::Flag(has))));
        fields.push((
            "features",
            "second_line_from_28",
            Field::Flag(&mut self.second_line_from_28),
        ));
        fields
    }

    /// The profile as a file that [`Profile::from_toml`] reads back, with every key.
    pub(crate) fn to_toml(&self) -> String {
        let quoted = |text: String| toml::Value::String(text).to_string();
        let mut text = format!("format = {}\n", super::parse::FORMAT);
        let mut current_table = "";
        for (table, key, field) in self.clone().fields() {
            if table != current_table {
                text += &format!("\n[{table}]\n");
                current_table = table;
            }
            let value = match field {
                Field::Text(text) => quoted(text.clone()),
                Field::Flag(flag) => flag.to_string(),
                Field::Time(time) => quoted(time.to_string()),
                Field::Rate(rate) => quoted(rate.map_or("none".into(), |rate| rate.to_string())),
                Field::Flow(flow) => quoted(FLOWS[*flow as usize].0.into()),
            };
            text += &format!("{key} = {value}\n");
        }
        text
    }

    /// What the root profile is read over.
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
            flow: Flow::Hitachi,
            second_line_from_28: false,
            features: [true; Feature::ALL.len()],
        }
    }
}
