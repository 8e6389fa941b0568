//! The output that switches the LCD's supply, as `LCD_ON` does on the DE2 boards. The model of the
//! LCD always has power, so a run says nothing of it.

use std::collections::BTreeSet;

use super::{BoardEvidence, PossibleBoards};
use crate::circuit::{DependencyKind, Direction, DriverKind};
use crate::error::Error;
use crate::infer::graph::{Graph, GraphNode};
use crate::infer::names::{Name, is_affix};
use crate::infer::reach::Reach;
use crate::project::Sources;

const POWER_WORDS: [&str; 7] = ["on", "pon", "power", "poweron", "pwr", "vcc", "vdd"];

/// What speaks against the LCD having power.
#[derive(Default)]
pub struct LcdPower {
    pub caveats: Vec<String>,
    /// Set if the LCD is known to be switched off.
    pub switched_off: Option<Error>,
}

impl LcdPower {
    pub fn check(graph: &Graph, reach: &Reach, sources: &Sources, boards: &PossibleBoards) -> Self {
        let mut power = Self::default();
        for port in graph.design.top().ports().filter(|port| port.width() == 1) {
            let bit = port.bit(0);
            let switch = boards.find(&bit, |board, pin| board.lcd_power.filter(|&own| own == pin));
            let Some(node) = graph.node(&bit) else {
                continue;
            };
            // An input of that name is as often the switch that turns the driver on.
            let is_input = port.direction == Some(Direction::Input);
            if switch.is_none() && (is_input || !is_named_as_power(&port.name)) {
                continue;
            }
            let level = graph
                .tie(node)
                .or(level_in_a_process(graph, reach, sources, node));
            let (state, is_off) = match level {
                Some(true) => continue,
                Some(false) => ("is always 0", true),
                None if is_input => ("is an input", false),
                None if is_undriven(graph, node) => ("has no driver", true),
                None => ("is not known to stay at 1", false),
            };
            let role = match &switch {
                Some((_, at)) => format!(
                    "its pin, {}, switches the LCD's supply on the {} board",
                    at.pin, at.board
                ),
                None => "such a pin switches the LCD's supply on the DE2 boards".into(),
            };
            let fault = format!("`{bit}` {state}, and {role}");
            if is_off && switch.is_some_and(|(_, at)| at.evidence == BoardEvidence::Certain) {
                let help = format!("drive `{bit}` with 1; the run shows an LCD that has power");
                power.switched_off = Some(Error::new(fault, help));
            } else {
                let caveat = format!("{fault}; the run takes the LCD to have power throughout");
                power.caveats.push(caveat);
            }
        }
        power
    }
}

/// `LCD_ON`, `oLCD_ON` and `lcd_pwr_en`, but not the backlight's `LCD_BL_ON`.
fn is_named_as_power(name: &str) -> bool {
    let name = Name::new(name);
    let is_plain =
        |word: &String| POWER_WORDS.contains(&word.as_str()) || is_affix(word) || word == "en";
    name.marked && name.has(&POWER_WORDS) && name.words.iter().all(is_plain)
}

/// The level of `node`, if a process gives it one literal and no condition has a say. The circuit
/// holds only the constants of continuous assignments, so the text is read.
fn level_in_a_process(
    graph: &Graph,
    reach: &Reach,
    sources: &Sources,
    node: GraphNode,
) -> Option<bool> {
    let &(source, inverted) = graph.upstream(node, DriverKind::Wire).last()?;
    let kinds = [
        DependencyKind::Bitwise,
        DependencyKind::Data,
        DependencyKind::Condition,
    ];
    if kinds
        .into_iter()
        .any(|kind| reach.inputs(reach.vertex(source), kind).next().is_some())
    {
        return None;
    }
    let file = sources.file(graph.scopes[source.scope].unit.location.file);
    let (text, name) = (
        file.text.to_lowercase(),
        graph.net(source).name.to_lowercase(),
    );
    let mut levels = BTreeSet::new();
    for statement in text.split(';') {
        let Some((target, value)) = statement.rsplit_once("<=") else {
            continue;
        };
        if target.split_whitespace().next_back() == Some(&name) {
            levels.insert(match value.trim() {
                "1" | "'1'" | "1'b1" => true,
                "0" | "'0'" | "1'b0" => false,
                _ => return None,
            });
        }
    }
    match Vec::from_iter(levels)[..] {
        [high] => Some(high ^ inverted),
        _ => None,
    }
}

/// Whether `node` is wired to a net that nothing writes. FPGA tools tie that to 0.
fn is_undriven(graph: &Graph, node: GraphNode) -> bool {
    let wired = graph.upstream(node, DriverKind::Wire);
    wired.into_iter().any(|(source, inverted)| {
        let (net, writes) = (graph.net(source), &graph.scopes[source.scope].unit.writes);
        !inverted
            && matches!(net.direction, None | Some(Direction::Output))
            && !writes.is_empty()
            && writes.iter().all(|write| write.to.name != net.name)
    })
}
