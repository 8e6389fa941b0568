//! Spreads a driver's blocks over modules, and writes their ports and declarations.

use crate::random::Random;

/// A signal that any block may read.
pub struct Signal {
    pub name: &'static str,
    pub width: usize,
    pub is_reg: bool,
    pub initial: Option<usize>,
}

/// Items of a module that stay together, and the signals that they drive.
pub struct Block {
    pub text: String,
    pub drives: Vec<&'static str>,
}

const INPUTS: [&str; 2] = ["clk", "rst_n"];
const PINS: [&str; 3] = ["e", "rs", "db"];

/// The module `name`, with the ports `clk, rst_n, e, rs, db`, and up to two modules below it.
pub fn modules(
    name: &str,
    signals: &[Signal],
    mut blocks: Vec<Block>,
    random: &mut Random,
) -> String {
    random.shuffle(&mut blocks);
    let mut parts: Vec<Vec<Block>> = (0..1 + random.below(3)).map(|_| Vec::new()).collect();
    for block in blocks {
        let part = random.below(parts.len());
        parts[part].push(block);
    }
    let mut text = String::new();
    let mut instances = String::new();
    for (index, part) in parts.iter().enumerate().skip(1) {
        let body: String = part.iter().map(|block| &*block.text).collect();
        let words: Vec<&str> = body
            .split(|it: char| !it.is_alphanumeric() && it != '_')
            .collect();
        let names = INPUTS.into_iter().chain(signals.iter().map(|it| it.name));
        let ports: Vec<&str> = names.filter(|name| words.contains(name)).collect();
        if ports.is_empty() {
            continue;
        }
        let child = format!("{name}_part{index}");
        let outputs = driven_by(part);
        text += &header(&child, &ports, &outputs, &outputs, signals, random);
        text += &format!("{body}endmodule\n");
        let by_name: Vec<_> = ports.iter().map(|it| format!(".{it}({it})")).collect();
        let connections = if random.one_in(2) {
            by_name.join(", ")
        } else {
            ports.join(", ")
        };
        instances += &format!("{child} part{index}({connections});\n");
    }

    let own = driven_by(&parts[0]);
    text += &header(
        name,
        &[&INPUTS[..], &PINS].concat(),
        &PINS,
        &own,
        signals,
        random,
    );
    for signal in signals.iter().filter(|it| !PINS.contains(&it.name)) {
        text += &format!("{};\n", declaration(signal, &own));
    }
    text.extend(parts[0].iter().map(|block| &*block.text));
    text + &instances + "endmodule\n"
}

fn driven_by(blocks: &[Block]) -> Vec<&'static str> {
    blocks.iter().flat_map(|it| it.drives.clone()).collect()
}

/// `own` are the signals that the module's own blocks drive.
fn declaration(signal: &Signal, own: &[&str]) -> String {
    let Signal { name, width, .. } = signal;
    let range = if *width == 1 {
        String::new()
    } else {
        format!("[{}:0] ", width - 1)
    };
    match signal.initial {
        _ if !signal.is_reg || !own.contains(name) => format!("wire {range}{name}"),
        Some(value) => format!("reg {range}{name} = {value}"),
        None => format!("reg {range}{name}"),
    }
}

fn header(
    name: &str,
    ports: &[&str],
    outputs: &[&str],
    own: &[&str],
    signals: &[Signal],
    random: &mut Random,
) -> String {
    let mut ansi = Vec::new();
    let mut separate = String::new();
    for port in ports {
        let direction = if outputs.contains(port) {
            "output"
        } else {
            "input"
        };
        let Some(signal) = signals.iter().find(|it| it.name == *port) else {
            ansi.push(format!("input {port}"));
            separate += &format!("input {port};\n");
            continue;
        };
        let declared = declaration(signal, own);
        ansi.push(format!("{direction} {declared}"));
        let as_net = declaration(signal, &[]).replace("wire", direction);
        separate += &format!("{as_net}; {declared};\n");
    }
    if random.one_in(3) {
        return format!("module {name}({});\n{separate}", ports.join(", "));
    }
    format!("module {name}({});\n", ansi.join(", "))
}
