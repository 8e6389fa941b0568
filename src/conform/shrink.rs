//! Cuts a failing case down to a few actions that still fail.

use super::case::{CaseAction, ConformCase};
use super::config::DutConfig;
use super::fixture::Dut;
use super::played::PlayedCase;
use crate::error::Error;
use crate::model::{Ram, Time};
use crate::script::Step;

/// Each try is a simulation from power-on.
const MAX_TRIES: usize = 150;
/// Most faults lie in the last few actions, so those are tried alone first.
const TAIL_LENGTHS: [usize; 3] = [2, 4, 8];

struct Shrinker<'a> {
    dut: &'a Dut<'a>,
    config: &'a DutConfig,
    /// The shortest case so far that fails.
    best: PlayedCase,
    tries: usize,
}

/// An error from the simulator ends the search, and comes with the best case so far.
pub(super) fn shrink(
    dut: &Dut,
    config: &DutConfig,
    failed: PlayedCase,
) -> (PlayedCase, Result<(), Error>) {
    let mut shrinker = Shrinker {
        dut,
        config,
        best: failed,
        tries: 0,
    };
    let result = shrinker.run();
    (shrinker.best, result)
}

impl Shrinker<'_> {
    fn run(&mut self) -> Result<(), Error> {
        self.cut_ends()?;
        self.remove_chunks()?;
        self.remove_faults()
    }

    /// Drops what follows the divergence and, if the last few actions fail alone, all before them.
    fn cut_ends(&mut self) -> Result<(), Error> {
        let seen_at = match self.best.divergence() {
            Some(divergence) => divergence.at,
            None => Time::MAX,
        };
        let needed = match self.best.stimulus.action_at(seen_at) {
            Some(last) => last + 1,
            None => 0,
        };
        let prefix = self.actions()[..needed].to_vec();
        let addressed = self.with_addresses(needed);
        for length in TAIL_LENGTHS {
            if let Some(start) = addressed.len().checked_sub(length)
                && self.try_actions(addressed[start..].to_vec())?
            {
                return Ok(());
            }
        }
        if !self.try_actions(addressed)? {
            self.try_actions(prefix)?;
        }
        Ok(())
    }

    fn actions(&self) -> &[CaseAction] {
        &self.best.case.actions
    }

    /// Whether the case still fails with `actions`. If so, that case becomes the best.
    fn try_actions(&mut self, actions: Vec<CaseAction>) -> Result<bool, Error> {
        if actions == self.actions() {
            return Ok(true);
        }
        if self.tries == MAX_TRIES {
            return Ok(false);
        }
        self.tries += 1;
        let case = ConformCase {
            actions,
            ..self.best.case.clone()
        };
        match PlayedCase::run(self.dut, self.config, case)? {
            Ok(played) if played.divergence().is_some() => {
                self.best = played;
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// The first `count` actions with an address set before each that uses AC, so that none depends
    /// on how many came before it.
    fn with_addresses(&self, count: usize) -> Vec<CaseAction> {
        let mut actions: Vec<CaseAction> = Vec::new();
        for spans in self
            .best
            .stimulus
            .spans
            .chunk_by(|one, next| one.action == next.action)
        {
            let span = spans[0];
            let action = match span.action {
                Some(index) if index < count => &self.actions()[index],
                _ => continue,
            };
            let set_address = match span.target {
                (Ram::Display, address) => Step::Command(0x80 | address),
                (Ram::Characters, address) => Step::Command(0x40 | address),
            };
            let uses_ac = matches!(
                action.step,
                Step::Data(_) | Step::ReadData | Step::Command(0x10..=0x17)
            );
            if uses_ac && actions.last().is_none_or(|last| last.step != set_address) {
                actions.push(set_address.into());
            }
            actions.push(action.clone());
        }
        actions
    }

    /// Removes halves, then quarters, and so on down to single actions until none can go.
    fn remove_chunks(&mut self) -> Result<(), Error> {
        let mut size = self.actions().len().div_ceil(2);
        while size > 0 {
            let length_before = self.actions().len();
            let mut start = 0;
            while start < self.actions().len() {
                let mut actions = self.actions().to_vec();
                actions.drain(start..actions.len().min(start + size));
                if !self.try_actions(actions)? {
                    start += size;
                }
            }
            let remaining = self.actions().len();
            if size > 1 {
                size = size.div_ceil(2).min(remaining.div_ceil(2));
            } else if remaining == length_before {
                break;
            }
        }
        Ok(())
    }

    fn remove_faults(&mut self) -> Result<(), Error> {
        for index in 0..self.actions().len() {
            let mut actions = self.actions().to_vec();
            if actions[index].fault.take().is_some() {
                self.try_actions(actions)?;
            }
        }
        Ok(())
    }
}
