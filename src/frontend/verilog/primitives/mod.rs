//! Stand-ins for the vendors' buffers, oscillators and PLLs, so that a board's top runs as it is.
//!
//! A harness makes one clock. A PLL's stand-in passes it through, and the harness runs at the PLL's
//! output rate.
//!
//! `table` lists the primitives. This file writes their Verilog, and describes them to inference.

mod table;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write as _;

use self::table::{StandInBody, primitive};
use crate::circuit::{ConstantValue, Driver, DriverKind, Selection, Unit};
use crate::frontend::verilog::source::scan::Instantiation;

pub(crate) const FILE: &str = "primitives.v";

/// How the names of each vendor's other primitives start, and where its own models are.
const VENDORS: [(&[&str], &str, &str); 3] = [
    (
        &[
            "alt",
            "lpm_",
            "scfifo",
            "dcfifo",
            "cyclone",
            "fiftyfivenm_",
            "dffe",
        ],
        "Intel",
        "altera_mf.v or 220model.v from Quartus's eda/sim_lib",
    ),
    (
        &[
            "bufg",
            "bufr",
            "ibuf",
            "obuf",
            "mmcm",
            "pll_",
            "dcm",
            "ramb",
            "fdre",
            "fdce",
            "srl",
            "lut",
            "oddr",
            "iddr",
            "xadc",
            "startup",
            "xpm_",
            "blk_mem_gen",
            "clk_wiz",
        ],
        "Xilinx",
        "the one in Vivado's data/verilog/src/unisims or among the IP's output products",
    ),
    (
        &["sb_", "ehxpll", "efb"],
        "Lattice",
        "the cells_sim.v that comes with Yosys",
    ),
];

pub(crate) fn is_modelled(name: &str) -> bool {
    primitive(name).is_some()
}

/// The vendor whose library has a module of this name, and where to find its model.
pub(crate) fn vendor_of(module: &str) -> Option<(&'static str, &'static str)> {
    let module = module.to_lowercase();
    VENDORS
        .iter()
        .find(|(starts, ..)| starts.iter().any(|start| module.starts_with(start)))
        .map(|&(_, vendor, library)| (vendor, library))
}

/// Verilog for those of `instances` that are modelled. Each takes whatever parameters and ports the
/// design names.
pub(crate) fn stand_ins<'a>(instances: impl Iterator<Item = &'a Instantiation>) -> String {
    let mut named: BTreeMap<&str, [BTreeSet<&str>; 2]> = BTreeMap::new();
    for instance in instances {
        let [parameters, ports] = named.entry(&instance.module).or_default();
        parameters.extend(instance.parameters.iter().map(String::as_str));
        ports.extend(instance.ports.iter().map(String::as_str));
    }
    let mut text = String::new();
    for (name, [parameters, ports]) in named {
        let Some(primitive) = primitive(name) else {
            continue;
        };
        let others = ports
            .iter()
            .filter(|port| !primitive.ports.split([' ', ',']).any(|word| word == **port));
        let others: String = others.map(|port| format!(", input {port}")).collect();
        let _ = writeln!(text, "module {name} ({}{others});", primitive.ports);
        // Two instances may set different parameters, so -1 stands for the vendor's default.
        text.extend(
            parameters
                .iter()
                .map(|parameter| format!("  parameter {parameter} = -1;\n")),
        );
        let _ = match primitive.body {
            StandInBody::Text(body) => writeln!(text, "  {body}"),
            StandInBody::Oscillator { output } => {
                writeln!(
                    text,
                    "`ifdef LCDSIM_CLOCK\n  assign {output} = `LCDSIM_CLOCK;\n`endif"
                )
            }
            // Designs take their power-on reset from the lock signal, so it must start low.
            StandInBody::Pll {
                input,
                outputs,
                locked,
                running,
            } => writeln!(
                text,
                "  reg [4:0] settling = 0;\n  always @(posedge {input}) if (!settling[4]) \
                 settling <= settling + 1;\n  \
                 assign {outputs} = {{8{{{input}}}}};\n  assign {locked} = settling[4]{};",
                if ports.contains(running.trim_start_matches('!')) {
                    format!(" && ({running}) !== 1'b0")
                } else {
                    String::new()
                },
            ),
        };
        text += "endmodule\n";
    }
    text
}

/// A parameter of a stand-in as a number. `None` stands for the vendor's default.
fn parameter_value(unit: &Unit, name: &str) -> Option<f64> {
    let constant = unit
        .constants
        .iter()
        .find(|constant| constant.name == name)?;
    match &constant.value {
        ConstantValue::Number(number) if (0.0..4e9).contains(number) => Some(*number),
        ConstantValue::Text(text) => {
            if let Some(binary) = text.strip_prefix("0b") {
                return u8::from_str_radix(binary, 2).ok().map(f64::from);
            }
            let as_flag = f64::from(text == "TRUE" || text == "SIMPLE");
            Some(
                text.trim_end_matches("MHz")
                    .trim()
                    .parse()
                    .unwrap_or(as_flag),
            )
        }
        _ => None,
    }
}

/// Works out a stand-in's rates from its parameters, and hides its own logic from inference.
pub(crate) fn describe(unit: &mut Unit) {
    if let Some(primitive) = primitive(&unit.name) {
        unit.clock_sources = (primitive.clock_sources)(&|name| parameter_value(unit, name));
        // Icarus's program does not show these drivers.
        if let StandInBody::Pll {
            input,
            locked,
            running,
            ..
        } = primitive.body
        {
            unit.drivers = unit
                .clock_sources
                .iter()
                .filter_map(|source| driver(unit, source.output.clone(), input, DriverKind::Wire))
                .chain(driver(
                    unit,
                    Selection::whole(locked),
                    running,
                    DriverKind::Logic,
                ))
                .collect();
        }
    }
    unit.constant_drivers.clear();
    unit.processes.clear();
    unit.unread_inputs.clear();
    unit.constants.clear();
}

/// `from` is a port of the stand-in, with `!` before it if it is inverted.
fn driver(unit: &Unit, to: Selection, from: &str, kind: DriverKind) -> Option<Driver> {
    Some(Driver {
        to,
        from: from.trim_start_matches('!').parse().ok()?,
        inverted: from.starts_with('!'),
        kind,
        location: unit.location,
    })
}
