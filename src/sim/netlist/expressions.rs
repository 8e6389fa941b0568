//! Writes the nodes of a [`Graph`] as Verilog: a wire for each, declared before its first use.
//!
//! No select may be able to leave its vector or its array, since Verilator would add an X for that.

use std::collections::HashMap;
use std::fmt::Write as _;

use super::graph::{Expression, Graph, Node, Operation, WORD_BITS};
use super::kind::GateKind;
use super::memories::words_of;
use crate::circuit::SourceLocation;
use crate::project::Sources;

pub(super) const STARTED: &str = "lcdsim_started";
pub(super) const RUNNING: &str = "lcdsim_running";
/// A larger array is filled from a file, which the C++ compiler need not read.
const MAX_LISTED_WORDS: usize = 64;
/// Verilator refuses very long literals.
const MAX_LITERAL_BITS: usize = 4096;

/// An array in the Verilog. Its length is a power of two.
#[derive(Clone)]
pub(super) struct Array {
    pub name: String,
    pub word_bits: usize,
    address_bits: usize,
}

pub(super) struct ExpressionWriter<'a> {
    pub graph: &'a mut Graph,
    pub text: String,
    /// The contents of arrays, each with the name of its file.
    pub files: Vec<(String, String)>,
    /// What each node is called. The ports and the stored pieces must be entered beforehand.
    pub names: HashMap<Node, String>,
    /// The stored pieces that are arrays.
    pub memories: HashMap<Node, Array>,
    /// The arrays for reads of constants, by the constant, the stride, the offset and the width.
    tables: HashMap<(Node, [usize; 3]), Array>,
    sources: &'a Sources,
}

impl<'a> ExpressionWriter<'a> {
    pub(super) fn new(graph: &'a mut Graph, sources: &'a Sources) -> Self {
        Self {
            graph,
            text: String::new(),
            files: Vec::new(),
            names: HashMap::new(),
            memories: HashMap::new(),
            tables: HashMap::new(),
            sources,
        }
    }

    /// Adds a statement, which tools will take to be at `location`.
    pub(super) fn line(&mut self, location: Option<SourceLocation>, statement: &str) {
        if let Some(SourceLocation { file, line }) = location {
            let staged = &self.sources.file(file).staged;
            let _ = writeln!(self.text, "`line {line} \"{staged}\" 0");
        }
        let _ = writeln!(self.text, "{statement}");
    }

    /// A name or a literal for `node`.
    pub(super) fn name(&mut self, node: Node) -> String {
        if let Some(name) = self.names.get(&node) {
            return name.clone();
        } else if let Some(bits) = self.graph.bits(node) {
            return literal(bits);
        }
        let value = self.expression(node);
        let name = format!("lcdsim_{}", node.0);
        let declaration = format!("wire [{}:0] {name} = {value};", self.graph.width(node) - 1);
        self.line(self.graph.location_of(node), &declaration);
        self.names.insert(node, name.clone());
        name
    }

    /// The event control for an edge, such as `posedge lcdsim_3`.
    pub(super) fn edge(&mut self, edge: Node) -> String {
        let expression = self.graph.get(edge);
        let is_rising = expression.operation == Operation::Edge(true);
        let clock = self.name(expression.operands[0]);
        format!("{} {clock}", if is_rising { "posedge" } else { "negedge" })
    }

    /// Declares an array that starts with these words.
    pub(super) fn array(
        &mut self,
        name: String,
        words: &[&[bool]],
        location: Option<SourceLocation>,
    ) -> Array {
        let length = words.len().next_power_of_two().max(2);
        let word_bits = words[0].len();
        let declaration = format!("reg [{}:0] {name} [0:{}];", word_bits - 1, length - 1);
        self.line(location, &declaration);
        // Verilator starts every word at 0.
        let set = words
            .iter()
            .enumerate()
            .filter(|(_, word)| word.contains(&true));
        if set.clone().count() > MAX_LISTED_WORDS {
            let file = format!("{name}.hex");
            self.line(None, &format!("initial $readmemh(\"{file}\", {name});"));
            let lines = words.iter().map(|word| hexadecimal(word) + "\n");
            self.files.push((file, lines.collect()));
        } else {
            for (address, word) in set {
                self.line(
                    None,
                    &format!("initial {name}[{address}] = {};", literal(word)),
                );
            }
        }
        Array {
            name,
            word_bits,
            address_bits: length.trailing_zeros() as usize,
        }
    }

    /// `width` bits from `offset` on, of the word of `array` at `address`.
    pub(super) fn word(
        &mut self,
        array: &Array,
        address: Node,
        offset: usize,
        width: usize,
    ) -> String {
        let address = self.graph.resize(address, array.address_bits);
        let word = format!("{}[{}]", array.name, self.name(address));
        if width == array.word_bits {
            return word;
        }
        format!("{word}[{offset} +: {width}]")
    }

    fn expression(&mut self, node: Node) -> String {
        let Expression {
            operation,
            width,
            operands,
        } = self.graph.get(node).clone();
        self.graph.location = self.graph.location_of(node);
        match (operation, &operands[..]) {
            (Operation::Started, _) => STARTED.into(),
            (Operation::Running, _) => RUNNING.into(),
            (Operation::Slice(offset), &[whole]) if !self.memories.contains_key(&whole) => {
                format!("{}[{offset} +: {width}]", self.name(whole))
            }
            (Operation::Slice(offset), &[memory]) => self.words(memory, None, offset, width),
            (Operation::Stored(_), _) => self.words(node, None, 0, width),
            (Operation::Concat, parts) => {
                let names: Vec<_> = parts.iter().rev().map(|&part| self.name(part)).collect();
                format!("{{{}}}", names.join(", "))
            }
            (Operation::Mux, &[select, low, high]) => {
                let [select, low, high] = [select, low, high].map(|it| self.name(it));
                format!("{select} ? {high} : {low}")
            }
            (Operation::Edge(level), &[clock]) => {
                let changed = self.has_changed(node, clock);
                format!(
                    "{changed} && {} == 1'b{}",
                    self.name(clock),
                    u8::from(level)
                )
            }
            (Operation::Change, &[value]) => self.has_changed(node, value),
            (Operation::Read { stride, offset }, &[whole, index]) => {
                self.read(whole, index, [stride, offset, width])
            }
            (Operation::Write { stride, offset }, &[whole, index, data]) => {
                let ones = self.graph.ones(self.graph.width(data));
                let [ones, data] = [ones, data].map(|it| self.graph.resize(it, width));
                let [whole, index, ones, data] = [whole, index, ones, data].map(|it| self.name(it));
                let shift = format!("({index} * {stride} + {offset})");
                format!("{whole} & ~({ones} << {shift}) | {data} << {shift}")
            }
            (Operation::Operator(GateKind::SignExtend), &[value]) => {
                format!("$signed({})", self.name(value))
            }
            (Operation::Operator(kind), operands) => {
                let formula = kind.formula().unwrap_or_default();
                let names: Vec<_> = operands.iter().map(|&it| self.name(it)).collect();
                let mut text = String::new();
                for letter in formula.chars() {
                    match (letter, &names[..]) {
                        ('A', [name, ..]) | ('B', [_, name]) => text += name,
                        ('W', _) => text += &width.to_string(),
                        _ => text.push(letter),
                    }
                }
                text
            }
            (operation, _) => unreachable!("{operation:?} has a name from the start"),
        }
    }

    /// The condition that `value` differs from what it was a delta ago. Its first value is no change.
    fn has_changed(&mut self, event: Node, value: Node) -> String {
        let (name, before) = (self.name(value), format!("lcdsim_before_{}", event.0));
        let statement = format!(
            "reg [{}:0] {before} = 0; always @({name} or {STARTED}) {before} <= {name};",
            self.graph.width(value) - 1
        );
        self.line(self.graph.location_of(event), &statement);
        match self.graph.get(value).operation {
            Operation::Started => format!("{name} != {before}"),
            _ => format!("{RUNNING} && {name} != {before}"),
        }
    }

    fn read(&mut self, whole: Node, index: Node, [stride, offset, width]: [usize; 3]) -> String {
        if let Some(memory) = self.memories.get(&whole).cloned() {
            let word_bits = memory.word_bits;
            let graph = &mut *self.graph;
            let index = graph.resize(index, 32);
            if stride % word_bits == 0 {
                let factor = graph.literal((stride / word_bits) as u64, 32);
                let first = graph.binary(GateKind::MulUnsigned, index, factor);
                return self.words(whole, Some(first), offset, width);
            } else if word_bits % stride == 0 && offset + width <= stride {
                let per_word = word_bits / stride;
                let divisor = graph.literal(per_word as u64, 32);
                let address = graph.binary(GateKind::DivUnsigned, index, divisor);
                let (word, index) = (self.word(&memory, address, 0, word_bits), self.name(index));
                return format!("{word} >> ({index} % {per_word} * {stride} + {offset})");
            }
        }
        let bits = self.graph.bits(whole).cloned();
        let Some(bits) = bits.filter(|it| it.len() > WORD_BITS && it.len() >= offset + width)
        else {
            let [whole, index] = [whole, index].map(|it| self.name(it));
            return format!("{whole} >> ({index} * {stride} + {offset})");
        };
        let key = (whole, [stride, offset, width]);
        if !self.tables.contains_key(&key) {
            let words: Vec<_> = bits[offset..].windows(width).step_by(stride).collect();
            let name = format!("lcdsim_table_{}", self.tables.len());
            let table = self.array(name, &words, self.graph.location);
            self.tables.insert(key, table);
        }
        self.word(&self.tables[&key].clone(), index, 0, width)
    }

    /// `width` bits of a memory, from `offset` bits past the word at `first`.
    fn words(&mut self, memory: Node, first: Option<Node>, offset: usize, width: usize) -> String {
        let array = self.memories[&memory].clone();
        let mut parts = Vec::new();
        for (word, offset, bits) in words_of(offset, offset + width, array.word_bits) {
            let mut address = self.graph.literal(word as u64, 32);
            if let Some(first) = first {
                address = self.graph.binary(GateKind::Add, first, address);
            }
            parts.push(self.word(&array, address, offset, bits));
        }
        parts.reverse();
        format!("{{{}}}", parts.join(",\n  "))
    }
}

pub(super) fn literal(bits: &[bool]) -> String {
    if bits.len() <= MAX_LITERAL_BITS {
        return format!("{}'h{}", bits.len().max(1), hexadecimal(bits));
    }
    let parts: Vec<_> = bits.chunks(MAX_LITERAL_BITS).rev().map(literal).collect();
    format!("{{{}}}", parts.join(",\n  "))
}

fn hexadecimal(bits: &[bool]) -> String {
    let mut text = String::from("0");
    for digit in bits.chunks(4).rev() {
        let value = digit
            .iter()
            .rev()
            .fold(0, |sum, &bit| 2 * sum + u8::from(bit));
        if text == "0" {
            text.clear();
        }
        let _ = write!(text, "{value:x}");
    }
    text
}
