//! Tells [`Liveness`](crate::frontend::liveness::Liveness) how instances are connected.

use super::effects::has_effect;
use super::reader::ModuleReader;
use crate::circuit::Direction;
use crate::frontend::liveness::{PortActual, StatementId, UnitId};
use crate::frontend::verilog::parse::{Connection, Span, split_at_commas};

impl ModuleReader<'_, '_> {
    /// `span` is one item, which may have several instances of its module.
    pub(super) fn instances(&mut self, id: StatementId, span: &Span) {
        let all = self.module.instances.iter();
        let own: Vec<_> = all.filter(|it| span.contains(&it.span.start)).collect();
        let is_understood = own.len() == split_at_commas(self.tokens, span.clone()).len()
            && !has_effect(self.tokens, span, &self.outlines.subroutines_with_effects)
            && !self.tokens[span.clone()]
                .array_windows()
                .any(|[a, b]| a.is("(") && b.is("*"));
        if !is_understood {
            self.keep(id, span);
        }
        for instance in own {
            // A `defparam` writes the instance's name.
            self.reads(id, &(instance.span.start..instance.span.start + 1));
            let Some(child) = self.outlines.number(&instance.module) else {
                self.instance_without_module(id, &instance.connections, span);
                continue;
            };
            self.liveness.instantiates(id, child);
            let outline = &self.outlines.modules[child];
            let ports = &outline.module.ports;
            if !is_understood || outline.items.is_none() {
                self.keep(id, span);
                for port in ports {
                    self.liveness.reads_port(id, child, port);
                }
            }
            for (position, connection) in instance.connections.iter().enumerate() {
                match connection {
                    Connection::ByName(port, actual) => self.connect(id, child, port, actual),
                    Connection::ByPosition(actual) => match ports.get(position) {
                        Some(port) => self.connect(id, child, port, actual),
                        None => self.reads(id, actual),
                    },
                    Connection::SameName(port) => self.connect_namesake(id, child, port, span),
                    Connection::Wildcard => {
                        for port in ports {
                            self.connect_namesake(id, child, port, span);
                        }
                    }
                }
            }
        }
    }

    fn connect(&mut self, id: StatementId, child: UnitId, port: &str, actual: &Span) {
        let actual = PortActual {
            reads: self.names_in(actual),
            writes: self.own_names_written(actual),
        };
        self.liveness.connect(id, child, port, &actual);
    }

    /// `.port`, or one port of `.*`.
    fn connect_namesake(&mut self, id: StatementId, child: UnitId, port: &str, span: &Span) {
        let mut actual = PortActual {
            reads: vec![port.into()],
            writes: None,
        };
        let is_declared = self.module.variable_named(port, span.start).is_some();
        if is_declared || !self.outlines.is_outer_word(port) {
            actual.writes = Some(vec![port.into()]);
        }
        self.liveness.connect(id, child, port, &actual);
    }

    /// A user-defined primitive, or an instance in a `generate` branch that is not taken.
    fn instance_without_module(
        &mut self,
        id: StatementId,
        connections: &[Connection],
        span: &Span,
    ) {
        self.reads(id, span);
        for (position, connection) in connections.iter().enumerate() {
            match connection {
                // A primitive's output comes first.
                Connection::ByPosition(actual) if position == 0 => self.writes(id, actual),
                Connection::ByPosition(actual) | Connection::ByName(_, actual) => {
                    for name in self.own_names_written(actual).unwrap_or_default() {
                        if !self.is_input(&name) {
                            self.liveness.writes(id, &name);
                        }
                    }
                }
                Connection::SameName(_) | Connection::Wildcard => self.liveness.keep(id),
            }
        }
    }

    fn is_input(&self, name: &str) -> bool {
        let variable = self.module.variable_named(name, self.module.header_end);
        variable.is_some_and(|it| self.module.variables[it].direction == Some(Direction::Input))
    }

    /// A `defparam` stays if an instance on its path does, or if that path starts elsewhere.
    pub(super) fn defparams(&mut self, id: StatementId, span: &Span) {
        for part in split_at_commas(self.tokens, span.start + 1..span.end - 1) {
            let first = &self.tokens[part.start];
            let mut instances = self.module.instances.iter();
            if instances.any(|it| self.tokens[it.span.start].text == first.text) {
                self.liveness.writes(id, &first.name());
            } else {
                self.liveness.keep(id);
            }
        }
    }
}
