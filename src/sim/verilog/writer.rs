//! Collects the lines of the Verilog wrapper, and names the design's signals as seen from it.

use crate::circuit::{Bit, Unit};

/// The wrapper's own signals, less any number at the end.
const OWN_NAMES: [&str; 10] = [
    "clock",
    "inputs",
    "device_out",
    "device_level",
    "device_drives",
    "pins",
    "lcd_state",
    "state",
    "port",
    "probe",
];

pub(super) struct VerilogWriter<'a> {
    pub top: &'a Unit,
    pub text: String,
}

impl VerilogWriter<'_> {
    pub(super) fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text.push('\n');
    }

    /// The name of the top's instance. It is the top's own name, so that hierarchical names in a
    /// testbench still resolve, unless the wrapper has a signal of that name.
    pub(super) fn instance(&self) -> String {
        let name = &self.top.name;
        let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
        if OWN_NAMES.contains(&stem) {
            return escaped("lcdsim_top");
        }
        escaped(name)
    }

    /// The number of the top's port that holds `bit`.
    pub(super) fn port_number(&self, bit: &Bit) -> Option<usize> {
        self.top.ports().position(|port| port.name == bit.net)
    }

    pub(super) fn bit(&self, bit: &Bit) -> String {
        match self.port_number(bit) {
            Some(number) => format!("port{number}[{}]", bit.offset),
            None => self.inner(&bit.to_string()),
        }
    }

    /// The hierarchical name of `path`, such as `g[0].driver.db[3]`.
    pub(super) fn inner(&self, path: &str) -> String {
        let mut full_name = self.instance();
        for step in path.split('.') {
            let (name, index) = step.split_at(step.find('[').unwrap_or(step.len()));
            full_name += &format!(".{}{index}", escaped(name));
        }
        full_name
    }

    /// Declares a wire that gives the signal at `path` a known width and plain indices. Returns the
    /// wire's name.
    pub(super) fn probe_wire(&mut self, number: usize, path: &str, width: usize) -> String {
        let name = format!("probe{number}");
        let source = self.inner(path);
        self.line(format!("wire [{}:0] {name} = {source};", width - 1));
        name
    }
}

/// A name that is safe whatever it is, even a keyword of another standard.
pub(in crate::sim) fn escaped(name: &str) -> String {
    format!("\\{name} ")
}

pub(super) fn concatenation(parts: &[String]) -> String {
    format!("{{{}}}", parts.join(",\n  "))
}
