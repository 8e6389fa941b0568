//! A VHDL part, and its skeleton.
//!
//! A skeleton is never run. It lets Verilog's tools elaborate the modules below the part, and its
//! logic makes the adaptations and the cut assume the most: whatever comes in may clock it, is read
//! at an edge, and goes to every output.

use std::collections::HashSet;

use crate::circuit::{
    Design, Direction, DriverKind, FileId, Net, ParameterValue, Unit, UnitOutline, WriteKind,
};
use crate::flags::ParamFlag;
use crate::frontend::vhdl::{ModuleStub, StubPort};
use crate::project::Sources;

pub(super) struct VhdlPart {
    pub entity: UnitOutline,
    /// The name of its skeleton, and later of its netlist.
    pub module: String,
    /// The entity stub that leads to it, unless it is the top.
    pub stub: Option<usize>,
    /// What Verilog gives each generic.
    pub values: Vec<Option<ParameterValue>>,
    pub params: Vec<ParamFlag>,
    /// It has a stub for each Verilog module.
    pub design: Design,
    /// The file that holds its skeleton, once that is written.
    pub file: Option<FileId>,
}

/// A Verilog module with one set of parameters, in a part.
pub(super) struct VerilogChild<'a> {
    /// The index of the stub's unit in the part's design.
    pub index: usize,
    pub unit: &'a Unit,
    pub stub: &'a ModuleStub,
}

/// A name that may be a keyword of Verilog.
pub(super) fn escaped(name: &str) -> String {
    format!("\\{name} ")
}

pub(super) fn keyword(direction: Direction) -> &'static str {
    match direction {
        Direction::Input => "input",
        Direction::Output => "output",
        Direction::Inout => "inout",
    }
}

impl VhdlPart {
    pub(super) fn children<'a>(&'a self, stubs: &'a [ModuleStub]) -> Vec<VerilogChild<'a>> {
        let mut children = Vec::new();
        for (index, unit) in self.design.units.iter().enumerate() {
            if let Some(stub) = stubs.iter().find(|it| it.file == Some(unit.location.file)) {
                children.push(VerilogChild { index, unit, stub });
            }
        }
        children
    }

    /// The index in `verilog` of the module that the skeleton has for `child`.
    pub(super) fn module_of(&self, child: &VerilogChild, verilog: &Design) -> Option<usize> {
        let skeleton = verilog
            .units
            .iter()
            .find(|it| Some(it.location.file) == self.file)?;
        let mut instances = skeleton.instances.iter();
        Some(instances.find(|it| it.name == child.instance_name())?.unit)
    }

    /// The port of that module which `port` of the stub stands for.
    pub(super) fn port_of<'v>(
        &self,
        child: &VerilogChild,
        port: &StubPort,
        verilog: &'v Design,
    ) -> Option<&'v Net> {
        let mut ports = verilog.units[self.module_of(child, verilog)?].ports();
        ports.find(|it| Some(&it.name) == port.port.as_ref())
    }

    /// Takes `design` as the part's, with the widths that its ports have been given.
    pub(super) fn with_own_ports(&self, mut design: Design) -> Design {
        for (net, own) in design.units[0]
            .nets
            .iter_mut()
            .zip(self.design.top().ports())
        {
            net.range = own.range;
        }
        design
    }

    /// The skeleton, on one line. Its instances are connected only if an `earlier` elaboration tells
    /// the widths of their ports.
    pub(super) fn skeleton(
        &self,
        sources: &Sources,
        stubs: &[ModuleStub],
        earlier: Option<&Design>,
    ) -> String {
        let (mut wires, mut statements) = (String::new(), String::new());
        let mut sources_of_logic = vec!["1'b0".to_owned()];
        for port in self.design.top().ports() {
            let name = escaped(&port.name);
            if port.direction != Some(Direction::Input) {
                let is_inout = port.direction == Some(Direction::Inout);
                statements += &driver(
                    &name,
                    port.width(),
                    is_inout || self.may_float(sources, &port.name),
                );
            }
            if port.direction != Some(Direction::Output) {
                sources_of_logic.push(name);
            }
        }
        for child in self.children(stubs) {
            let mut connections = Vec::new();
            for (position, port) in child.stub.ports.iter().enumerate() {
                let Some(net) = earlier.and_then(|it| self.port_of(&child, port, it)) else {
                    continue;
                };
                let wire = format!("lcdsim_{}_{position}", child.index);
                wires += &format!("wire [{}:0] {wire}; ", net.width() - 1);
                connections.push(format!(".{}({wire})", escaped(&net.name)));
                let is_input = port.direction == Direction::Input;
                if port.direction != Direction::Output || child.stub.may_float {
                    statements += &driver(&wire, net.width(), !is_input);
                }
                if !is_input {
                    sources_of_logic.push(wire);
                }
            }
            statements += &format!(
                "{} {} {}({}); ",
                escaped(&child.stub.module),
                child.parameter_list(),
                child.instance_name(),
                connections.join(", ")
            );
        }
        if self
            .design
            .units
            .iter()
            .any(|unit| !unit.processes.is_empty())
        {
            statements += "always @(posedge lcdsim_clock) lcdsim_state <= lcdsim_any; ";
        }
        format!(
            "{} {wires}reg lcdsim_state = 0; wire lcdsim_any = ^{{{}}}; \
             wire lcdsim_clock = ~lcdsim_any; {statements}endmodule",
            self.module_head(),
            sources_of_logic.join(", "),
        )
    }

    /// Whether the part's own VHDL may give `'Z'` to a port.
    fn may_float(&self, sources: &Sources, port: &str) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), vec![(0, port)]);
        while let Some((index, net)) = pending.pop() {
            let unit = &self.design.units[index];
            if !seen.insert((index, net)) || sources.file(unit.location.file).is_stub {
                continue;
            }
            for write in unit.writes.iter().filter(|it| it.to.name == net) {
                let text = &sources.file(write.location.file).text;
                if write.kind == WriteKind::Shared
                    && ["'Z'", "ZZ", "\"Z\""].iter().any(|z| text.contains(z))
                {
                    return true;
                }
            }
            for driver in unit
                .drivers
                .iter()
                .filter(|it| it.to.name == net && it.kind == DriverKind::Wire)
            {
                let (path, port) = driver.from.name.rsplit_once('.').unwrap_or_default();
                pending.push(match unit.instances.iter().find(|it| it.name == path) {
                    Some(instance) => (instance.unit, port),
                    None => (index, &driver.from.name),
                });
            }
        }
        false
    }

    /// The module for a part that cannot affect the LCD.
    pub(super) fn empty_module(&self) -> String {
        let mut text = self.module_head();
        for port in self.design.top().ports() {
            if port.direction == Some(Direction::Output) {
                text += &format!(" assign {} = 0;", escaped(&port.name));
            }
        }
        text + " endmodule\n"
    }

    fn module_head(&self) -> String {
        let declare = |port: &Net| {
            let direction = keyword(port.direction.unwrap_or(Direction::Input));
            format!(
                "{direction} wire [{}:0] {}",
                port.width() - 1,
                escaped(&port.name)
            )
        };
        let ports: Vec<_> = self.design.top().ports().map(declare).collect();
        format!("module {}({});", escaped(&self.module), ports.join(", "))
    }
}

fn driver(net: &str, width: usize, may_float: bool) -> String {
    let mut value = format!("{{{width}{{lcdsim_any ^ lcdsim_state}}}}");
    if may_float {
        value = format!("lcdsim_any ? {value} : {width}'bz");
    }
    format!("assign {net} = {value}; ")
}

impl VerilogChild<'_> {
    /// Its name in the skeleton.
    pub(super) fn instance_name(&self) -> String {
        format!("lcdsim_child_{}", self.index)
    }

    /// Each parameter that the part sets, with its value if the front end could work that out. The
    /// netlist has all the values.
    pub(super) fn parameters(&self) -> Vec<(&str, Option<ParameterValue>)> {
        let mut parameters = Vec::new();
        for generic in &self.stub.generics {
            let mut known = self.unit.parameters.iter();
            let value = known
                .find(|(name, _)| *name == generic.name)
                .map(|(_, value)| value.clone());
            parameters.push((generic.parameter.as_str(), value));
        }
        parameters
    }

    pub(super) fn is_exact(&self) -> bool {
        self.parameters().iter().all(|(_, value)| value.is_some())
    }

    fn parameter_list(&self) -> String {
        let mut list = Vec::new();
        for (name, value) in self.parameters() {
            list.extend(value.map(|it| format!(".{}({})", escaped(name), it.verilog())));
        }
        if list.is_empty() {
            return String::new();
        }
        format!("#({})", list.join(", "))
    }
}
