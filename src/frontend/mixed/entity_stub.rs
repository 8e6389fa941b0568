//! The module that stands for a VHDL entity, and the Verilog instances of it.

use super::part::{VhdlPart, escaped, keyword};
use crate::circuit::{
    ConstantValue, Direction, FileId, Net, ParameterValue, SourceLocation, Unit, UnitOutline,
};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::frontend::verilog::{InstanceText, instances};
use crate::frontend::vhdl::EntityHeader;
use crate::project::Sources;
use crate::text::edit::Edit;
use crate::text::verilog_lexer::{Token, code_tokens};

/// The value of a parameter that an instance does not set.
const UNSET: &[u8] = b"lcdsim_unset";
/// Followed by a number, tells the sign of that parameter, which Verilator's tree may lose.
const IS_NEGATIVE: &str = "lcdsim_is_negative_";
/// A last port, with a 1 for each input that is left open and so takes its default.
const OPEN_INPUTS: &str = "lcdsim_open";

pub(super) struct EntityStub {
    /// The entity's name as Verilog spells it.
    pub module: String,
    pub entity: UnitOutline,
    pub header: EntityHeader,
    /// The file that holds it, once it is written.
    pub file: Option<FileId>,
    /// The files whose instances have been read.
    read_files: Vec<FileId>,
    instances: Vec<StubInstance>,
    has_open_inputs: bool,
    /// Whether a parent may pass SystemVerilog's `string`. Verilator 5.006 makes that 0 in a parameter
    /// with no type. In one of that type, its tree garbles any character past ASCII.
    may_get_strings: bool,
}

struct StubInstance {
    name: String,
    location: SourceLocation,
    /// For each port, what is connected to it, if that is plain enough to have a known width.
    actuals: Vec<Option<(Actual, u32)>>,
}

enum Actual {
    Net(String),
    Slice { width: usize },
}

/// An instance of a stub in an elaborated unit.
#[derive(Clone, Copy)]
pub(super) struct StubUse<'a> {
    pub parent: &'a Unit,
    /// With any generate blocks around it.
    pub name: &'a str,
}

impl EntityStub {
    pub(super) fn new(
        sources: &Sources,
        module: &str,
        entity: &UnitOutline,
    ) -> Result<Self, Error> {
        Ok(Self {
            module: module.into(),
            entity: entity.clone(),
            header: EntityHeader::read(sources, entity)?,
            file: None,
            read_files: Vec::new(),
            instances: Vec::new(),
            has_open_inputs: false,
            may_get_strings: false,
        })
    }

    /// Notes the instances in `file`, and gives their names the entity's letter case.
    pub(super) fn read_instances(&mut self, sources: &mut Sources, file: FileId) {
        if self.read_files.contains(&file) {
            return;
        }
        self.read_files.push(file);
        let tokens: Vec<_> = code_tokens(sources.file(file).original()).collect();
        self.may_get_strings |= tokens.iter().any(|token| token.is("string"));
        let mut edits = Vec::new();
        for instance in instances(&tokens, &self.module) {
            for token in &instance.parameters {
                let mut generics = self.header.generics.iter();
                if let Some(generic) = generics.find(|it| is_named(token, &it.name)) {
                    edits.push((token.span.clone(), escaped(&generic.name)));
                }
            }
            self.read_connections(&instance, file, &mut edits);
        }
        // Two instances may have one name, and so claim one `defparam`.
        edits.sort_by_key(|(span, _)| span.start);
        edits.dedup();
        for (span, text) in edits {
            sources.edit_every_copy(file, Edit::replace(span, text));
        }
    }

    fn read_connections(
        &mut self,
        instance: &InstanceText,
        file: FileId,
        edits: &mut Vec<(std::ops::Range<usize>, String)>,
    ) {
        let ports = &self.header.ports;
        let mut actuals: Vec<_> = ports.iter().map(|_| None).collect();
        let mut is_open: Vec<_> = ports
            .iter()
            .map(|it| it.has_default && it.direction == Direction::Input)
            .collect();
        let mut has_wildcard = false;
        for (mut number, connection) in instance.connections.iter().enumerate() {
            if let Some(token) = connection.port {
                has_wildcard |= token.is("*");
                let Some(named) = ports.iter().position(|it| is_named(token, &it.name)) else {
                    continue;
                };
                number = named;
                let mut text = escaped(&ports[number].name);
                if connection
                    .actual
                    .first()
                    .is_some_and(|it| it.span == token.span)
                {
                    text += &format!("({})", escaped(&token.name()));
                }
                edits.push((token.span.clone(), text));
            }
            if let (Some(first), true) = (connection.actual.first(), number < ports.len()) {
                is_open[number] = false;
                let actual = Actual::of(connection.actual).filter(|_| !instance.is_array);
                actuals[number] = actual.map(|it| (it, first.line));
            }
        }
        if is_open.contains(&true) && !has_wildcard {
            self.has_open_inputs = true;
            let (bits, is_signed) = (is_open, false);
            let mask = ParameterValue::Bits { bits, is_signed }.verilog();
            let text = match &instance.connections[..] {
                [] => format!(".{OPEN_INPUTS}({mask})"),
                [first, ..] if first.port.is_some() => format!(", .{OPEN_INPUTS}({mask})"),
                given => ",".repeat((ports.len() + 1).saturating_sub(given.len())) + &mask,
            };
            edits.push((instance.end.span.clone(), text + ")"));
        }
        self.instances.push(StubInstance {
            name: instance.name.name(),
            location: SourceLocation {
                file,
                line: instance.name.line,
            },
            actuals,
        });
    }

    /// The value that an elaborated stub has for each generic, if its instance sets one.
    pub(super) fn values(&self, unit: &Unit) -> Vec<Option<ParameterValue>> {
        let mut values = Vec::new();
        for (number, generic) in self.header.generics.iter().enumerate() {
            let mut all = unit.parameters.iter();
            let mut value = all
                .find(|(name, _)| *name == generic.name)
                .map(|(_, value)| value.clone());
            if let Some(ParameterValue::Bits { is_signed, .. }) = &mut value {
                let (name, holds) = (format!("{IS_NEGATIVE}{number}"), ConstantValue::Number(1.0));
                *is_signed = unit
                    .constants
                    .iter()
                    .any(|it| it.name == name && it.value == holds);
            }
            values.push(value.filter(|it| it.as_text().as_deref() != Some(UNSET)));
        }
        values
    }

    /// Those `values` in the form of `--param`.
    pub(super) fn settings(
        &self,
        values: &[Option<ParameterValue>],
    ) -> Result<Vec<ParamFlag>, Error> {
        let mut settings = Vec::new();
        for (generic, value) in self.header.generics.iter().zip(values) {
            let what = format!("the generic `{}` of `{}`", generic.name, self.entity.name);
            match value.as_ref().map(|value| generic.setting(value)) {
                Some(Some(setting)) => settings.push(setting),
                Some(None) => {
                    let message = format!("{what} cannot have this value");
                    return Err(Error::new(message, "give it a value of its type and range"));
                }
                None if generic.has_default => {}
                None => {
                    let help = format!("give it a value, as in #(.{}(...))", generic.name);
                    return Err(Error::new(format!("{what} has no default"), help));
                }
            }
        }
        Ok(settings)
    }

    fn instance(&self, used: StubUse) -> Option<&StubInstance> {
        let name = used.name.rsplit('.').next()?;
        let start = used.parent.location;
        self.instances.iter().find(|it| {
            it.name == name && it.location.file == start.file && it.location.line >= start.line
        })
    }

    pub(super) fn location_of(&self, used: StubUse) -> SourceLocation {
        self.instance(used)
            .map_or(used.parent.location, |it| it.location)
    }

    /// The width of what is connected to the port at `position`, and where, if that is plain.
    pub(super) fn actual_width(
        &self,
        used: StubUse,
        position: usize,
    ) -> Option<(usize, SourceLocation)> {
        let instance = self.instance(used)?;
        let (actual, line) = instance.actuals.get(position)?.as_ref()?;
        let width = match actual {
            Actual::Net(name) => visible_net(used, name)?.width(),
            Actual::Slice { width } => *width,
        };
        let (file, line) = (instance.location.file, *line);
        Some((width, SourceLocation { file, line }))
    }

    /// The module, on one line. With `may_lack_a_part`, parameters that fit none of `parts` stop
    /// the run. Without `has_inouts`, those are outputs.
    pub(super) fn text(
        &self,
        parts: &[&VhdlPart],
        has_inouts: bool,
        may_lack_a_part: bool,
    ) -> String {
        let unset = ParameterValue::Text(UNSET.into());
        let mut names: Vec<_> = self
            .header
            .ports
            .iter()
            .map(|it| escaped(&it.name))
            .collect();
        let mut body = String::new();
        for (number, generic) in self.header.generics.iter().enumerate() {
            let (name, unset) = (escaped(&generic.name), unset.verilog());
            body += &if self.may_get_strings && generic.is_string() {
                format!("parameter string {name} = {unset}; ")
            } else {
                format!(
                    "parameter {name} = {unset}; localparam {IS_NEGATIVE}{number} = {name} < 0; "
                )
            };
        }
        body += "localparam lcdsim_part = ";
        for (number, part) in parts.iter().enumerate() {
            for (generic, value) in self.header.generics.iter().zip(&part.values) {
                let value = value.as_ref().unwrap_or(&unset).verilog();
                body += &format!("{} == {value} && ", escaped(&generic.name));
            }
            body += &format!("1 ? {number} : ");
        }
        body += "-1; ";
        for (position, port) in self.header.ports.iter().enumerate() {
            let mut width = String::new();
            for (number, part) in parts.iter().enumerate() {
                let own = part
                    .design
                    .top()
                    .ports()
                    .nth(position)
                    .map_or(1, Net::width);
                width += &format!("lcdsim_part == {number} ? {own} : ");
            }
            body += &format!(
                "{} wire {}[({width}{}) - 1:0] {}; ",
                match port.direction {
                    Direction::Inout if !has_inouts => "output",
                    direction => keyword(direction),
                },
                if port.is_signed() { "signed " } else { "" },
                port.kind.width().unwrap_or(1),
                escaped(&port.name)
            );
        }
        if self.has_open_inputs {
            body += &format!("input wire [{}:0] {OPEN_INPUTS}; ", names.len() - 1);
            names.push(OPEN_INPUTS.into());
        }
        body += "generate ";
        for (number, part) in parts.iter().enumerate() {
            body += &format!(
                "if (lcdsim_part == {number}) begin : lcdsim_{number} {} lcdsim_inner({}); end ",
                escaped(&part.module),
                self.connections(part)
            );
        }
        if may_lack_a_part {
            body += &format!(
                "if (lcdsim_part < 0) begin : lcdsim_none initial $fatal(1, \"the generics of {} \
                 come from a VHDL expression that lcdsim cannot work out\"); end ",
                self.module
            );
        }
        format!(
            "module {}({}); {body}endgenerate endmodule",
            escaped(&self.module),
            names.join(", ")
        )
    }

    fn connections(&self, part: &VhdlPart) -> String {
        let top = part.design.top();
        let mut connections = Vec::new();
        for (position, port) in top.ports().enumerate() {
            let name = escaped(&port.name);
            let mut actual = name.clone();
            let mut defaults = top.input_defaults.iter();
            if self.has_open_inputs
                && let Some(default) = defaults.find(|it| it.port.name == port.name)
            {
                // A default that could not be worked out fails the run if the LCD takes it.
                let mut value = format!("{}'bx", port.width());
                if !default.bits.is_empty() {
                    let (bits, is_signed) = (default.bits.clone(), false);
                    value = ParameterValue::Bits { bits, is_signed }.verilog();
                }
                actual = format!("{OPEN_INPUTS}[{position}] ? {value} : {name}");
            }
            connections.push(format!(".{name}({actual})"));
        }
        connections.join(", ")
    }
}

impl Actual {
    fn of(tokens: &[Token]) -> Option<Self> {
        match tokens {
            [name] => Some(Self::Net(name.name())),
            [_, open, left, colon, right, _] if open.is("[") && colon.is(":") => {
                let [left, right] = [left, right].map(|it| it.name().parse::<usize>().ok());
                let width = left?.abs_diff(right?) + 1;
                Some(Self::Slice { width })
            }
            _ => None,
        }
    }
}

fn is_named(token: &Token, name: &str) -> bool {
    token.name().eq_ignore_ascii_case(name)
}

/// The net that `name` means in the generate block of an instance.
fn visible_net<'a>(used: StubUse<'a>, name: &str) -> Option<&'a Net> {
    let nets = used.parent.nets.iter().filter(|net| {
        let block = net.name.strip_suffix(name);
        block.is_some_and(|it| (it.is_empty() || it.ends_with('.')) && used.name.starts_with(it))
    });
    nets.max_by_key(|net| net.name.len())
}
