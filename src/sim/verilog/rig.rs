//! What the socket has for a core: the MPU's drivers on an `inout` DB, and the probes.

use super::socket::{Writer, joined};
use crate::conform::fixture::Fixture;

impl Writer<'_> {
    pub(crate) fn connect(&mut self, rig: &Fixture) {
        for (number, port) in self.plan.design.top().ports().enumerate() {
            let lines: Vec<_> = port
                .bits()
                .rev()
                .map(|bit| {
                    rig.shared
                        .iter()
                        .position(|line| line.as_ref() == Some(&bit))
                })
                .collect();
            let drive = |line: &Option<usize>| {
                line.map_or("1'bz".into(), |line| {
                    format!("inputs[{}] ? inputs[{line}] : 1'bz", line + 8)
                })
            };
            if lines.iter().any(Option::is_some) {
                self.line(format!(
                    "assign port{number} = {};",
                    joined(lines.iter().map(drive))
                ));
            }
        }
        // A wire for each signal or word gives it its width, and plain indices.
        let (mut parts, mut wires) = (vec!["1'b0".to_owned()], 0);
        let mut wire = |path: String, bytes: usize| {
            wires += 1;
            self.line(format!(
                "wire [{}:0] probe{wires} = {};",
                8 * bytes - 1,
                self.inner(&path)
            ));
            format!("probe{wires}")
        };
        for probe in &rig.probes {
            let (path, words) = (&probe.net.name, probe.words());
            if !words.is_empty() {
                parts.extend(words.iter().map(|word| wire(format!("{path}{word}"), 1)));
            } else if probe.starts_at_right() {
                let flat = wire(path.clone(), probe.bytes());
                parts.extend((0..probe.bytes()).map(|byte| format!("{flat}[{} +: 8]", 8 * byte)));
            } else {
                parts.push(wire(path.clone(), probe.bytes()));
            }
        }
        self.line(format!("assign lcd_state = {};", joined(parts.into_iter())));
    }
}
