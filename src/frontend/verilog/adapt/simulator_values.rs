//! Finds the system calls that only a simulator has, where the logic depends on them: the time,
//! random numbers, files, formatted text and all else that synthesis is not known to take.

use super::adapter::ModuleAdapter;
use super::outputs::OutputCone;
use super::warnings::Habit;
use crate::frontend::verilog::parse::{bracket_end, split_at_commas};

/// The names, without their `$`, that synthesis builds or works out.
const SYNTHESISED: &str = "readmemh readmemb signed unsigned cast root unit \
    bits size left right low high increment dimensions unpacked_dimensions typename isunbounded \
    countones countbits onehot onehot0 \
    rtoi itor realtobits bitstoreal shortrealtobits bitstoshortreal \
    clog2 ln log10 exp sqrt pow floor ceil hypot \
    sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh";
/// The starts of the names that only print or end the run, which synthesis leaves out.
const IGNORED: &str = "display write strobe monitor fdisplay fwrite fstrobe fmonitor dump \
    info warning error fatal finish stop";

impl ModuleAdapter<'_, '_> {
    /// A value that is only printed or checked does not leave the module, and gets no warning.
    pub(super) fn warn_of_simulator_values(&mut self, cone: &OutputCone) {
        for token in self.module.span.clone() {
            if !self.tokens[token].text.starts_with(b"$") {
                continue;
            }
            let name = self.tokens[token].name();
            if let Some(habit) = habit_of(&name[1..])
                && (self.feeds(cone, token) || self.fills_cone(cone, token))
            {
                let message = format!(
                    "the logic depends on `{name}`, which only a simulator has, so it cannot be \
                     synthesised. It was run as it is written, which no FPGA will do"
                );
                self.warn(habit, token, message);
            }
        }
    }

    /// Whether the call at `token` writes a variable of `cone` through an argument.
    fn fills_cone(&self, cone: &OutputCone, token: usize) -> bool {
        let outputs = match self.tokens[token].text {
            b"$fscanf" | b"$sscanf" => 2..usize::MAX,
            b"$value$plusargs" | b"$ferror" => 1..2,
            b"$fread" | b"$fgets" | b"$sformat" | b"$deposit" | b"$random" | b"$urandom" => 0..1,
            name if name.starts_with(b"$swrite") || name.starts_with(b"$sreadmem") => 0..1,
            _ => return false,
        };
        if !self.tokens.get(token + 1).is_some_and(|it| it.is("(")) {
            return false;
        }
        let Some(end) = bracket_end(self.tokens, token + 1) else {
            return false;
        };
        let arguments = split_at_commas(self.tokens, token + 2..end - 1);
        arguments.iter().enumerate().any(|(position, argument)| {
            let variables = self.variables_in(argument);
            outputs.contains(&position) && variables.first().is_some_and(|it| cone.contains(it))
        })
    }
}

/// `None` for a call that needs no warning here. `refusals` deals with `$isunknown`.
fn habit_of(name: &str) -> Option<Habit> {
    match name {
        "" | "isunknown" => None,
        "time" | "stime" | "realtime" | "random" | "urandom" | "urandom_range" => {
            Some(Habit::SimulatorValue)
        }
        _ if name.starts_with("dist_") => Some(Habit::SimulatorValue),
        _ if SYNTHESISED.split(' ').any(|it| it == name) => None,
        _ if IGNORED.split(' ').any(|it| name.starts_with(it)) => None,
        _ => Some(Habit::SimulatorCall),
    }
}
