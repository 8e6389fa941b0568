//! Gives clocked blocks the start that they have on an FPGA.
//!
//! There, nothing has an edge while the chip is configured, and a reset that is active then acts at
//! once. A simulator sees edges as signals take their first values, and none on a reset that starts
//! active. So such a block gets a flag that rises at time 0 once every signal has settled. The block
//! does nothing before that, and its reset's edge becomes the rise of `flag && reset`.

use super::adapter::ModuleAdapter;
use super::facts::ProcessEffects;
use super::flow::is_plain_name;
use super::warnings::Habit;
use crate::frontend::verilog::parse::{Event, EventEdge, ProceduralBlock};

/// Defined when Icarus builds a design for a run. Its harness then has the two flags below.
pub(crate) const ICARUS_MACRO: &str = "LCDSIM_ICARUS";
/// Rises once the registers have been given their first values.
pub(crate) const CLEARED_FLAG: &str = "lcdsim_cleared";
/// Rises once the logic has settled after that.
pub(crate) const STARTED_FLAG: &str = "lcdsim_started";

/// `code` for a run under Icarus alone.
pub(super) fn only_for_icarus(code: &str) -> String {
    format!("`ifdef {ICARUS_MACRO} {code} `endif")
}

/// Verilator notes the levels of its triggers before it first works out the logic, so it sees
/// `lcdsim_kick` rise. The `$c1` keeps it from folding that net away.
fn flag_declaration() -> String {
    format!(
        "`ifdef {ICARUS_MACRO} wire {STARTED_FLAG} = lcdsim_link.{STARTED_FLAG}; \
         `elsif VERILATOR reg {STARTED_FLAG} = 1'b0; \
         wire lcdsim_kick = $c1(\"1\") & ~{STARTED_FLAG}; \
         always @(posedge lcdsim_kick) {STARTED_FLAG} <= 1'b1; \
         `else wire {STARTED_FLAG} = 1'b1; `endif"
    )
}

impl ModuleAdapter<'_, '_> {
    pub(super) fn order_power_on(&mut self) {
        let mut needs_flag = false;
        for (process, analysis) in self.facts.each_process() {
            if !analysis.is_plainly_clocked(process) {
                continue;
            }
            self.warn_of_second_clock(process, analysis);
            self.warn_of_changing_load(process, analysis);
            if self.starts_rightly(process, analysis) {
                continue;
            }
            needs_flag = true;
            let mut gate = format!("begin if ({STARTED_FLAG})");
            // Icarus may run a block on a divided clock before the logic that it reads has taken in
            // the edge that made that clock.
            let clocks = analysis.clocks(process);
            if clocks.iter().any(|clock| self.is_made_by_a_register(clock)) {
                let keyword = process.keyword..process.keyword + 1;
                self.edits.replace(&keyword, "always");
                gate = format!("begin {} if ({STARTED_FLAG})", only_for_icarus("#0"));
            }
            self.edits.wrap(&process.body.span, &gate, "end");
            self.trigger_on_levels(process, analysis);
        }
        if needs_flag {
            self.edits
                .append(self.module.header_end, &flag_declaration());
        }
    }

    /// A flip-flop has one clock, and every other event must be the edge of a reset.
    fn warn_of_second_clock(&mut self, process: &ProceduralBlock, analysis: &ProcessEffects) {
        let reads = analysis.effects.old_reads();
        let mut clocks = analysis.clocks(process);
        // The block may test a reset by way of another net.
        clocks.retain(|clock| {
            let nodes = self.flow.nodes_in(self.design, self.index, &clock.signal);
            let reached = self.flow.downstream(nodes);
            !reads.iter().any(|&it| reached.contains(&self.node(it)))
        });
        let level = events_of(process).iter().find(|event| event.edge.is_none());
        if let Some(event) = level.or(clocks.get(1).copied())
            && !analysis.effects.writes.is_empty()
        {
            let message = format!(
                "this block runs on `{}` as on a second clock, which no flip-flop has and FPGA tools \
                 refuse. It was run as it is written",
                self.spelling(&event.signal)
            );
            self.warn(Habit::SecondClock, event.signal.start, message);
        }
    }

    /// An asynchronous load follows its value for as long as it is active. A simulator takes the
    /// value only when the load starts and at each clock edge. That comes to the same for the board's
    /// inputs, and for the board's reset while the board's clock runs.
    fn warn_of_changing_load(&mut self, process: &ProceduralBlock, analysis: &ProcessEffects) {
        let flow = self.flow;
        let is_from_the_board = |nodes| flow.is_from_the_board(&flow.upstream(nodes));
        let nodes_of = |event: &Event| flow.nodes_in(self.design, self.index, &event.signal);
        let clocks = analysis.clocks(process);
        let has_board_clock = clocks.iter().all(|it| is_from_the_board(nodes_of(it)));
        let mut changing = Vec::new();
        for reset in &analysis.resets {
            let event = &events_of(process)[reset.event];
            if has_board_clock && is_from_the_board(nodes_of(event)) {
                continue;
            }
            let mut values = reset.loaded_from.iter();
            let value = values.find(|&&(variable, _)| {
                let node = self.node(variable);
                flow.can_change(node)
                    && !is_from_the_board(vec![node])
                    && !nodes_of(event).contains(&node)
            });
            changing.extend(value.map(|&(_, token)| (event, token)));
        }
        for (event, token) in changing {
            let message = format!(
                "`{}` loads a value from `{}` with no clock. An FPGA follows that value for as long \
                 as the load lasts, or its tools refuse it. The run took it only at the start, and at \
                 each clock edge",
                self.spelling(&event.signal),
                self.tokens[token].name()
            );
            self.warn(Habit::AsyncLoad, token, message);
        }
    }

    /// Whether the block's signals all come from the harness, which starts its clock low and gives
    /// its reset an edge.
    fn starts_rightly(&self, process: &ProceduralBlock, analysis: &ProcessEffects) -> bool {
        let events = events_of(process);
        let upstream = |event: &Event| {
            let nodes = self.flow.nodes_in(self.design, self.index, &event.signal);
            self.flow.upstream(nodes)
        };
        let clocks_are_plain = analysis.clocks(process).iter().all(|clock| {
            let upstream = upstream(clock);
            clock.edge == Some(EventEdge::Rising)
                && is_plain_name(self.tokens, &clock.signal)
                && self.flow.is_from_the_board(&upstream)
                && !self.flow.has_logic(&upstream)
        });
        let resets_are_plain = analysis.resets.iter().all(|reset| {
            let event = &events[reset.event];
            reset.active_high == Some(event.edge == Some(EventEdge::Rising))
                && self.flow.is_from_the_board(&upstream(event))
        });
        clocks_are_plain && resets_are_plain && analysis.resets.len() <= 1
    }

    fn is_made_by_a_register(&self, clock: &Event) -> bool {
        let nodes = self.flow.nodes_in(self.design, self.index, &clock.signal);
        let upstream = self.flow.upstream(nodes);
        let mut writers = upstream.iter().flat_map(|&it| &self.flow.facts(it).writers);
        writers.any(|&(module, index)| {
            let facts = &self.design.modules[module];
            facts.processes[index].is_plainly_clocked(&facts.module.processes[index])
        })
    }

    /// A reset takes effect whenever it is active and no stronger one is.
    fn trigger_on_levels(&mut self, process: &ProceduralBlock, analysis: &ProcessEffects) {
        let mut enabled = STARTED_FLAG.to_owned();
        for reset in &analysis.resets {
            let event = &events_of(process)[reset.event];
            let Some(active_high) = reset.active_high else {
                continue;
            };
            let signal = self.spelling(&event.signal);
            let keyword = event.signal.start - 1;
            let active = format!("{}({signal})", if active_high { "" } else { "!" });
            self.edits.replace(
                &(keyword..event.signal.end),
                &format!("posedge ({enabled} && {active})"),
            );
            enabled += &format!(" && !({active})");
            if active_high != (event.edge == Some(EventEdge::Rising)) {
                let message = format!(
                    "`{}` is the edge at which this block's reset ends, which some FPGA tools \
                     refuse. The reset was run as active while `{signal}` is {}",
                    self.spelling(&(keyword..event.signal.end)),
                    u8::from(active_high)
                );
                self.warn(Habit::WrongResetEdge, keyword, message);
            }
        }
    }
}

fn events_of(process: &ProceduralBlock) -> &[Event] {
    match &process.trigger {
        Some(trigger) => &trigger.events,
        None => &[],
    }
}
