//! The parsed modules of a design, with what each of their blocks does.

use std::collections::BTreeSet;

use super::controls::{AsyncReset, async_resets};
use super::effects::{Effects, Surroundings};
use crate::circuit::BUNDLED_LCD;
use crate::frontend::roles::DelayUse;
use crate::frontend::verilog::parse::{
    Event, Module, Preprocessed, ProceduralBlock, ProcessKind, parse_modules,
};

pub(super) struct DesignFacts<'p, 'a> {
    pub code: &'p Preprocessed<'a>,
    pub modules: Vec<ModuleFacts>,
}

pub(super) struct ModuleFacts {
    pub module: Module,
    /// One for each of the module's processes.
    pub processes: Vec<ProcessEffects>,
    /// One for each of its continuous assignments.
    pub assignments: Vec<Effects>,
}

pub(super) struct ProcessEffects {
    pub effects: Effects,
    pub resets: Vec<AsyncReset>,
}

impl<'p, 'a> DesignFacts<'p, 'a> {
    pub(super) fn of(code: &'p Preprocessed<'a>) -> Self {
        let all = parse_modules(&code.tokens);
        let mut analysed = Vec::new();
        for module in &all {
            let surroundings = Surroundings {
                tokens: &code.tokens,
                module,
                all: &all,
            };
            let processes = module.processes.iter().map(|process| ProcessEffects {
                effects: Effects::of_statement(surroundings, &process.body),
                resets: async_resets(surroundings, process),
            });
            let assignments = module.assignments.iter();
            let assignments = assignments.map(|it| Effects::of_assignment(surroundings, it));
            analysed.push((processes.collect(), assignments.collect()));
        }
        let mut modules = Vec::new();
        for (module, (processes, assignments)) in all.into_iter().zip(analysed) {
            modules.push(ModuleFacts {
                module,
                processes,
                assignments,
            });
        }
        Self { code, modules }
    }

    /// Forgets the modules that are not among `units`, and the bundled LCD, which needs no change.
    pub(super) fn keep_only(&mut self, units: &BTreeSet<&str>) {
        self.modules.retain(|facts| {
            units.contains(&*facts.module.name) && facts.module.name != BUNDLED_LCD
        });
    }

    pub(super) fn index_of(&self, name: &str) -> Option<usize> {
        self.modules.iter().position(|it| it.module.name == name)
    }

    pub(super) fn delay_use(&self, name: &str) -> DelayUse {
        let Some(index) = self.index_of(name) else {
            return DelayUse::None;
        };
        let facts = &self.modules[index];
        let mut all = facts.assignments.iter();
        let mut has_delays = all.any(|effects| !effects.assignment_delays.is_empty());
        for (process, ProcessEffects { effects, .. }) in facts.each_process() {
            let waits_once = process.kind == ProcessKind::Initial && !effects.waits.is_empty();
            if waits_once || !effects.pauses.is_empty() {
                return DelayUse::Timed;
            }
            has_delays |= !effects.assignment_delays.is_empty();
        }
        if has_delays {
            DelayUse::Incidental
        } else {
            DelayUse::None
        }
    }
}

impl ModuleFacts {
    pub(super) fn each_process(&self) -> impl Iterator<Item = (&ProceduralBlock, &ProcessEffects)> {
        self.module.processes.iter().zip(&self.processes)
    }
}

impl ProcessEffects {
    /// The edges of `process` that are no reset's.
    pub(super) fn clocks<'p>(&self, process: &'p ProceduralBlock) -> Vec<&'p Event> {
        let mut clocks = Vec::new();
        let events = process.trigger.iter().flat_map(|trigger| &trigger.events);
        for (index, event) in events.enumerate() {
            if event.edge.is_some() && self.resets.iter().all(|reset| reset.event != index) {
                clocks.push(event);
            }
        }
        clocks
    }

    /// Whether the block makes logic with no register. FPGA tools take an `always` that never waits
    /// for such a block too.
    pub(super) fn is_combinational(&self, process: &ProceduralBlock) -> bool {
        let effects = &self.effects;
        let is_untimed = effects.pauses.is_empty() && effects.assignment_delays.is_empty();
        effects.waits.is_empty()
            && !effects.has_timed_loop
            && match process.kind {
                ProcessKind::Combinational => true,
                ProcessKind::FreeRunning => is_untimed,
                ProcessKind::Initial | ProcessKind::Clocked => false,
            }
    }

    /// Whether the block runs from start to end at each edge.
    pub(super) fn is_plainly_clocked(&self, process: &ProceduralBlock) -> bool {
        process.kind == ProcessKind::Clocked
            && self.effects.waits.is_empty()
            && !self.effects.has_timed_loop
    }
}
