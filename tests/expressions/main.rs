//! Seeded expressions over every operator, conversion and kind of index, each as GHDL's netlist and
//! as the source.
//!
//! `templates` and `indices` list the forms, `cases` gives each its `operands`, and `design` puts
//! hundreds of them in one design that writes a signature of each to the LCD. The source is the
//! reference: it runs the libraries' own code.

#[path = "../common/mod.rs"]
mod common;
#[path = "../synthesis/random.rs"]
#[expect(dead_code, reason = "it is shared with another test binary")]
mod random;

mod cases;
mod design;
mod indices;
mod operands;
mod templates;

use cases::Varying;
use common::TestDir;
use design::Design;
use random::Random;

/// More expressions in one design take the C++ compiler longer than they take apart.
const MAX_EXPRESSIONS: usize = 500;
const MIXES: [Varying; 4] = [
    Varying::All,
    Varying::First,
    Varying::AllButFirst,
    Varying::None,
];

/// Templates that some release of GHDL synthesises wrongly, with no warning.
const KNOWN_FAULTS: [&str; 12] = [
    "{N} > {U}",
    "{U} = {N}",
    "{S} < {I}",
    "{V} >= {I}",
    "{I} - {S}",
    "{I} - {V}",
    "{S} / {I!}",
    "{V} <= {V}",
    "{U} ?= {P}",
    "resize({S}, {W})",
    "rotate_left({U}, {0..80})",
    "std_logic'pos({L})",
];

/// The bytes that a simulator's run writes to the LCD.
fn signatures(test_dir: &TestDir, design: &Design, simulator: &str, title: &str) -> Vec<u8> {
    let span = format!("{}ms", design.cycles());
    let flags = ["--clock", "1kHz", "--for", &span, "--sim", simulator];
    let ran = test_dir.run(&[&["run", "top.vhd"], &flags[..]].concat());
    let subject = ran.report["subject"].as_str().unwrap_or_default();
    // lcdsim compares the start of a run itself, and leaves a netlist that differs there.
    if let Some((_, rest)) = ran.stdout.split_once("differ from those of the source at ") {
        let mut words = rest.split([' ', ',', ';', ')', '\n']);
        let time: f64 = words.next().unwrap().parse().unwrap();
        let unit = if words.next() == Some("s") {
            1000.0
        } else {
            1.0
        };
        let expression = design.expression_at((time * unit) as usize);
        panic!("the netlist differs first at {expression}");
    }
    assert!(
        ran.status < 2 && subject.contains(title),
        "the design did not run {title}:\n{}{}",
        ran.stdout,
        ran.stderr
    );
    let bytes = written_bytes(&test_dir.read("lcdsim-out/waves.vcd"));
    assert_eq!(bytes.len(), 2 * design.expressions.len());
    bytes
}

/// DB at each fall of E. An unknown bit counts as 1, so that it differs from the netlist's 0.
fn written_bytes(vcd: &str) -> Vec<u8> {
    let code_of = |name: &str| {
        let mut variables = vcd.lines().filter_map(|line| line.strip_prefix("$var "));
        let found = variables.find(|line| line.split(' ').nth(3) == Some(name));
        found.unwrap().split(' ').nth(2).unwrap()
    };
    let (e, db) = (code_of("e"), code_of("db"));
    let (mut bytes, mut byte, mut is_high) = (Vec::new(), 0, false);
    for line in vcd.lines() {
        if let Some((bits, code)) = line.split_once(' ')
            && code == db
        {
            let bits = bits.bytes().skip(1);
            byte = bits.fold(0, |byte: u8, bit| byte << 1 | u8::from(bit != b'0'));
        } else if line.get(1..) == Some(e) {
            if is_high && line.starts_with('0') {
                bytes.push(byte);
            }
            is_high = line.starts_with('1');
        }
    }
    bytes
}

/// The expressions whose netlist differs from their source.
fn differences(design: &Design, is_2008: bool) -> Vec<String> {
    let test_dir = TestDir::new();
    let vhdl = design.vhdl(is_2008);
    test_dir.write("top.vhd", &vhdl);
    let test = std::thread::current().name().unwrap().to_owned();
    let kept = format!("{}/{test}.vhd", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&kept, vhdl).unwrap();
    println!("{} expressions, in {kept}", design.expressions.len());
    let source = signatures(&test_dir, design, "ghdl", "under GHDL");
    let netlist = signatures(&test_dir, design, "verilator", "under Verilator");
    let pairs = source.chunks(2).zip(netlist.chunks(2));
    let mut differing = Vec::new();
    for (expression, (source, netlist)) in design.expressions.iter().zip(pairs) {
        if source != netlist {
            differing.push(expression.clone());
        }
    }
    differing
}

/// Debian builds GHDL 6 without the Synopsys packages.
fn has_synopsys_packages() -> bool {
    let test_dir = TestDir::new();
    test_dir.write(
        "p.vhd",
        "library ieee; use ieee.std_logic_arith.all; package p is end;",
    );
    let mut ghdl = std::process::Command::new("ghdl");
    ghdl.args(["-s", "-fsynopsys", "p.vhd"])
        .current_dir(test_dir.path(""));
    ghdl.output().unwrap().status.success()
}

/// Compares those mixes of operands for each template that `is_chosen` takes.
fn compare(is_2008: bool, seed: u64, is_chosen: fn(&str, Varying, &mut Random) -> bool) {
    let mut random = Random(seed);
    let mut groups = templates::groups(is_2008, &mut random);
    if !has_synopsys_packages() {
        groups.retain(|group| !group.is_from_synopsys());
    }
    let mut designs = vec![Design::default()];
    for group in &groups {
        let mut chosen = Vec::new();
        for template in &group.templates {
            for varying in MIXES {
                if is_chosen(template, varying, &mut random) {
                    chosen.push((template.as_str(), varying));
                }
            }
        }
        for part in chosen.chunks(MAX_EXPRESSIONS) {
            if designs.last().unwrap().expressions.len() + part.len() > MAX_EXPRESSIONS {
                designs.push(Design::default());
            }
            let seed = random.below(usize::MAX) as u64;
            designs.last_mut().unwrap().add(group, part, is_2008, seed);
        }
    }
    let mut differing = Vec::new();
    for design in &designs {
        differing.extend(differences(design, is_2008));
    }
    let count: usize = designs.iter().map(|it| it.expressions.len()).sum();
    assert!(
        differing.is_empty(),
        "{} of {count} expressions differ:\n{}",
        differing.len(),
        differing.join("\n")
    );
}

#[test]
fn known_faults_and_a_sample_of_other_expressions_agree() {
    compare(true, 1, |template, varying, random| {
        let is_known = KNOWN_FAULTS.contains(&template) && varying == Varying::All;
        let is_index = template.contains("a{#}") && varying == Varying::All;
        is_known || random.one_in(if is_index { 8 } else { 120 })
    });
}

#[test]
#[ignore = "takes minutes; `make test-expressions` runs it"]
fn every_expression_agrees_in_vhdl_2008() {
    compare(true, 2, |_, _, _| true);
}

#[test]
#[ignore = "takes minutes; `make test-expressions` runs it"]
fn every_expression_agrees_in_vhdl_93() {
    compare(false, 3, |_, _, _| true);
}
