//! Finds `$time`, `$random` and their like where the logic depends on them. No FPGA has either.

use std::collections::BTreeMap;

use super::adapter::ModuleAdapter;
use super::effects::is_simulator_value;
use super::warnings::Habit;
use crate::circuit::Direction;

impl ModuleAdapter<'_, '_> {
    /// A value that is only printed or checked does not leave the module, and gets no warning.
    pub(super) fn warn_of_simulator_values(&mut self) {
        let sources = self.simulator_sources();
        let mut calls = Vec::new();
        for (&variable, &call) in &sources {
            let declared = &self.module.variables[variable];
            let goes_out = matches!(
                declared.direction,
                Some(Direction::Output | Direction::Inout)
            );
            if goes_out && !declared.is_local {
                calls.push(call);
            }
        }
        for token in self.module.instances.iter().flat_map(|it| it.span.clone()) {
            if is_simulator_value(&self.tokens[token]) {
                calls.push(token);
            } else if let Some(variable) = self.module.variable_at(self.tokens, token) {
                calls.extend(sources.get(&variable));
            }
        }
        calls.sort_unstable();
        for call in calls {
            let message = format!(
                "the logic depends on `{}`, which only a simulator has, so it cannot be \
                 synthesised. It was run as it is written, which no FPGA will do",
                self.tokens[call].name()
            );
            self.warn(Habit::SimulatorValue, call, message);
        }
    }

    /// Each variable that depends on such a call, with the call's token.
    fn simulator_sources(&self) -> BTreeMap<usize, usize> {
        let mut pending: Vec<(usize, usize)> = Vec::new();
        for (variable, declared) in self.module.variables.iter().enumerate() {
            let mut declarator = declared.declaration.declarator.clone();
            if let Some(call) = declarator.find(|&it| is_simulator_value(&self.tokens[it])) {
                pending.push((variable, call));
            }
        }
        let blocks = self.facts.processes.iter().map(|it| &it.effects);
        let all_effects: Vec<_> = blocks.chain(&self.facts.assignments).collect();
        for effects in &all_effects {
            pending.extend(effects.simulator_values.clone());
        }
        let mut sources = BTreeMap::new();
        while let Some((variable, call)) = pending.pop() {
            if sources.contains_key(&variable) {
                continue;
            }
            sources.insert(variable, call);
            for (&written, inputs) in all_effects.iter().flat_map(|it| &it.inputs) {
                if inputs.contains(&variable) {
                    pending.push((written, call));
                }
            }
            for (process, analysis) in self.facts.each_process() {
                let mut list = process.trigger.iter().flat_map(|it| it.span.clone());
                if list.any(|token| self.module.variable_at(self.tokens, token) == Some(variable)) {
                    pending.extend(analysis.effects.written().iter().map(|&it| (it, call)));
                }
            }
        }
        sources
    }
}
