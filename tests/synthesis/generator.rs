//! Writes small drivers in students' idioms. Each can be synthesised; few would work an LCD, which
//! does not matter to a comparison of their pins.
//!
//! A timer paces four beats, in which a word from a table is put out and E is pulsed. The seed chooses
//! how each of those parts is written, its clock and reset, and which parts share a block.

use crate::layout::{self, Block, Signal};
use crate::random::Random;

/// The statements that load some registers. `:=` stands for their operator.
struct Rule {
    registers: Vec<&'static str>,
    text: String,
    /// Declarations and tasks that it needs in its module.
    items: String,
    /// Combinational signals that those items drive.
    also_drives: Vec<&'static str>,
}

struct Generator {
    random: Random,
    signals: Vec<Signal>,
    blocks: Vec<Block>,
    /// The reset's signal and whether it is active high, if the driver has one.
    reset: Option<(&'static str, bool)>,
    /// Of every four registers, how many are assigned with `=`.
    blocking_share: usize,
    has_delays: bool,
}

/// The macros that the drivers use.
pub const MACROS: &str = "`timescale 1ns / 1ps\n`define DELAY #1\n\
    `define NEXT(register) register = register + 1'b1\n";

/// The text of `driver_SEED`, and of the modules below it.
pub fn driver(seed: u64) -> String {
    let mut random = Random(seed);
    let mut generator = Generator {
        blocking_share: random.pick(&[0, 1, 2, 2, 4]),
        has_delays: random.one_in(4),
        random,
        signals: Vec::new(),
        blocks: Vec::new(),
        reset: None,
    };
    generator.add_reset();
    let clock = generator.add_clock();
    let mut rules = vec![generator.timer(), generator.beat(), generator.step()];
    rules.extend(generator.pins());
    rules.push(generator.store());
    generator.add_table();
    // The count may be on the board's clock while the rest is on a divided one.
    let count = generator.count();
    if generator.random.one_in(2) {
        generator.add_clocked_block("posedge clk", vec![count]);
    } else {
        rules.push(count);
    }
    generator.random.shuffle(&mut rules);
    while !rules.is_empty() {
        let size = 1 + generator.random.below(rules.len());
        generator.add_clocked_block(clock, rules.drain(..size).collect());
    }
    let Generator {
        signals,
        blocks,
        mut random,
        ..
    } = generator;
    layout::modules(&format!("driver_{seed}"), &signals, blocks, &mut random)
}

impl Generator {
    fn declare(&mut self, name: &'static str, width: usize, is_reg: bool, initial: Option<usize>) {
        self.signals.push(Signal {
            name,
            width,
            is_reg,
            initial,
        });
    }

    fn add(&mut self, drives: &[&'static str], text: &str) {
        self.blocks.push(Block {
            text: format!("{text}\n"),
            drives: drives.into(),
        });
    }

    fn operator(&mut self) -> &'static str {
        let is_blocking = self.random.below(4) < self.blocking_share;
        match (is_blocking, self.has_delays && self.random.one_in(2)) {
            (true, false) => "=",
            (true, true) => "= #2",
            (false, false) => "<=",
            (false, true) => self.random.pick(&["<= #1", "<= `DELAY", "<= #(700)"]),
        }
    }

    /// Declares the `registers`, each with its width, and chooses one of the `texts`.
    fn rule(&mut self, registers: &[(&'static str, usize)], texts: &[&str]) -> Rule {
        for &(name, width) in registers {
            let initial = self.random.pick(&[None, None, Some(0), Some(1)]);
            self.declare(name, width, true, initial);
        }
        // Items come before a `$`.
        let text = self.random.pick(texts);
        let (items, text) = text.split_once('$').unwrap_or(("", text));
        Rule {
            registers: registers.iter().map(|(name, _)| *name).collect(),
            text: text.into(),
            items: items.into(),
            also_drives: Vec::new(),
        }
    }

    fn add_clocked_block(&mut self, clock: &str, rules: Vec<Rule>) {
        let (mut items, mut resets, mut body) = (String::new(), String::new(), String::new());
        let mut drives = Vec::new();
        for rule in rules {
            let operator = self.operator();
            items += &format!("{}\n", rule.items.replace(":=", operator));
            let mut text = rule.text.replace(":=", operator);
            if self.random.one_in(6) {
                let task = format!("update_{}", rule.registers[0]);
                items += &format!("task {task}; begin {text} end endtask\n");
                text = format!("{task};");
            }
            body += &format!("    {text}\n");
            for register in &rule.registers {
                resets += &format!("{register} {operator} {}; ", self.random.below(2));
            }
            drives.extend(rule.registers.into_iter().chain(rule.also_drives));
        }
        if self.random.one_in(12) {
            body += "    // synthesis translate_off\n    if (step == 9) $finish;\n    \
                // synthesis translate_on\n";
        }
        let mut events = clock.to_owned();
        let mut statement = format!("begin\n{body}  end");
        if let Some((reset, active_high)) = self.reset
            && !self.random.one_in(5)
        {
            let (edge, tests, opposite) = if active_high {
                ("posedge", ["@", "@ == 1'b1", "@ != 0"], "!@")
            } else {
                ("negedge", ["!@", "~@", "@ == 0"], "@")
            };
            if !self.random.one_in(4) {
                events += &format!("{} {edge} {reset}", self.random.pick(&[" or", ","]));
            }
            statement = if self.random.one_in(8) {
                format!("if ({opposite}) {statement} else begin {resets}end")
            } else {
                format!(
                    "if ({}) begin {resets}end else {statement}",
                    self.random.pick(&tests)
                )
            };
            statement = statement.replace('@', reset);
        }
        self.add(
            &drives,
            &format!("{items}always @({events})\n  {statement}"),
        );
    }

    /// Drives `name` with `value`, which reads `inputs`, by `assign` or by a block.
    fn add_logic(&mut self, name: &'static str, width: usize, value: &str, inputs: &[&str]) {
        let is_reg = self.random.one_in(2);
        self.declare(name, width, is_reg, None);
        let text = if is_reg {
            let operator = self.random.pick(&["=", "=", "<="]);
            format!(
                "always {} {name} {operator} {value};",
                self.sensitivity(inputs)
            )
        } else {
            let delay = if self.has_delays { "#600" } else { "" };
            format!("assign {delay} {name} = {value};")
        };
        self.add(&[name], &text);
    }

    fn sensitivity(&mut self, inputs: &[&str]) -> String {
        match self.random.below(5) {
            0 => "@*".into(),
            1 => "@(*)".into(),
            2 => format!("@({})", inputs.join(" or ")),
            3 => format!("@({})", inputs[..inputs.len().div_ceil(2)].join(", ")),
            _ => format!("@({})", self.random.pick(inputs)),
        }
    }

    fn add_reset(&mut self) {
        let operator = self.operator();
        let style = self.random.below(7);
        if style >= 3 {
            let initial = self.random.pick(&[None, Some(0)]);
            self.declare("boot", 8, true, initial);
            let text = match style {
                3 | 4 => "if (boot < 25) boot := boot + 1;",
                5 => "boot := {boot[6:0], 1'b1};",
                _ => "boot := boot + 1;",
            };
            let text = format!("always @(posedge clk) {text}");
            self.add(&["boot"], &text.replace(":=", operator));
        }
        self.reset = match style {
            0 => None,
            1 => Some(("rst_n", false)),
            2 => {
                self.add_logic("reset", 1, "!rst_n", &["rst_n"]);
                Some(("reset", true))
            }
            3 => {
                self.add_logic("reset", 1, "boot != 25", &["boot"]);
                Some(("reset", true))
            }
            4 | 5 => {
                self.declare("run", 1, true, None);
                let text = format!("always @(posedge clk) run {operator} boot > 20;");
                self.add(&["run"], &text);
                Some(("run", false))
            }
            // The reset comes again every 256 cycles.
            _ => {
                self.declare("reset", 1, true, Some(1));
                let text = format!("always @(posedge clk) reset {operator} boot < 4;");
                self.add(&["reset"], &text);
                Some(("reset", true))
            }
        };
    }

    /// Returns the edge that the driver runs on.
    fn add_clock(&mut self) -> &'static str {
        let divider = match self.random.below(8) {
            0 | 1 => return "posedge clk",
            2 => return "negedge clk",
            3 => {
                self.declare("slow", 1, false, None);
                self.add(&["slow"], "assign slow = ~clk;");
                return "posedge slow";
            }
            4 => "slow := ~slow;",
            5 => {
                "if (divider == 1) begin divider := 0; slow := !slow; end else divider := divider + 1;"
            }
            6 => "divider := divider + 1; slow := 0; if (divider[1]) slow := 1;",
            _ => "divider := divider + 1; slow := divider[0];",
        };
        let operator = self.operator();
        let mut text = format!("begin {divider} end");
        let mut events = "posedge clk".to_owned();
        if let Some((reset, active_high)) = self.reset
            && self.random.one_in(2)
        {
            let (edge, not) = if active_high {
                ("posedge", "")
            } else {
                ("negedge", "!")
            };
            events += &format!(" or {edge} {reset}");
            text = format!("if ({not}{reset}) begin divider := 0; slow := 0; end else {text}");
        } else if !divider.contains("divider") {
            text = format!("begin divider := 0; {text} end");
        }
        let initial = self.random.pick(&[None, Some(0)]);
        self.declare("divider", 2, true, initial);
        self.declare("slow", 1, true, initial);
        let text = format!("always @({events}) {text}").replace(":=", operator);
        self.add(&["divider", "slow"], &text);
        self.random
            .pick(&["posedge slow", "posedge slow", "negedge slow"])
    }

    fn timer(&mut self) -> Rule {
        let limit =
            self.random
                .pick(&["timer == 1", "timer == 2", "timer[0] & !beat[0] | timer[1]"]);
        self.add_logic("tick", 1, limit, &["timer", "beat"]);
        self.rule(
            &[("timer", 3)],
            &[
                "if (tick) timer := 0; else timer := timer + 1;",
                "timer := timer + 1; if (timer >= 3) timer := 0;",
                "timer = timer + 1; if (timer >= 3) timer <= 0;",
                "timer := timer == 0 ? 3 : timer - 1;",
                "\n`ifdef SYNTHESIS\n timer := timer < 2 ? timer + 1 : 0;\n`else\n timer := 2;\n`endif\n",
                "timer := timer < 2 ? timer + 1 : 0;\n// synopsys translate_off\n timer := 1;\n\
                 // synopsys translate_on\n",
            ],
        )
    }

    fn beat(&mut self) -> Rule {
        if self.random.one_in(2) {
            return self.rule(
                &[("beat", 2)],
                &[
                    "if (tick) beat := beat + 1;",
                    "if (tick) `NEXT(beat);",
                    "if (tick) case (beat) 0: beat := 1; 1: beat := 2; 2: beat := 3; 3: beat := 0; endcase",
                    "if (tick) begin beat[1] := beat[1] ^ beat[0]; beat[0] := !beat[0]; end",
                    "typedef enum logic [1:0] {LOAD, RISE, FALL, PAUSE} state_t; state_t state;$\
                     if (tick) case (state) LOAD: state := RISE; RISE: state := FALL; \
                     FALL: state := PAUSE; default: state := LOAD; endcase beat := state;",
                ],
            );
        }
        // A machine of two processes.
        let body = self.random.pick(&[
            "begin next = beat; if (tick) next = beat + 1; end",
            "case (beat) 0: next = tick ? 1 : 0; 1: next = 2; 2: next = {1'b1, tick}; default: next = 0; endcase",
            "casez ({tick, beat}) 3'b0??: next = beat; 3'b1?0: next = beat | 1; default: next = {!beat[1], 1'b0}; endcase",
        ]);
        self.declare("next", 2, true, None);
        let list = self.sensitivity(&["beat", "tick"]);
        self.add(&["next"], &format!("always {list} {body}"));
        self.rule(&[("beat", 2)], &["beat := next;"])
    }

    fn step(&mut self) -> Rule {
        self.rule(
            &[("step", 4)],
            &[
                "if (tick && beat == 3) step := step + 1;",
                "if (beat == 3) begin step := step + 1; if (step == 11) step := 4; end",
                "task advance(input [3:0] from, output [3:0] to); to = from + 1; endtask$\
                 if (tick && beat[1]) advance(step, step);",
                "function [3:0] following(input up); following = step + up; endfunction$\
                 step := following(beat == 3);",
            ],
        )
    }

    fn count(&mut self) -> Rule {
        self.rule(
            &[("count", 8)],
            &[
                "count := count + 1;",
                "count[3:0] := count[3:0] + 1; if (count[3:0] == 9) count[7:4] := count[7:4] + 1;",
                "integer i;$for (i = 7; i > 0; i = i - 1) count[i] := count[i - 1]; count[0] := !count[7] ^ count[3];",
                "reg [7:0] sum;$sum = count + step; sum = sum + 1; count := sum;",
            ],
        )
    }

    /// Keeps earlier counts, and drives `stored` from them.
    fn store(&mut self) -> Rule {
        let memory = "reg [7:0] memory [0:3]; assign stored = memory[step[1:0]];";
        let table = "integer k; initial for (k = 0; k < 4; k = k + 1) memory[k] = 65 + k;";
        let stages = "reg [7:0] stages; genvar g; assign stored = stages; generate \
            for (g = 1; g < 8; g = g + 1) begin : shift always @(posedge clk) stages[g] := stages[g - 1]; \
            end endgenerate always @(posedge clk) stages[0] := last[0];";
        let texts = [
            "assign stored = last;$if (tick) last := count;".into(),
            format!("{memory}$memory[beat] := count; last := memory[step[1:0]];"),
            format!(
                "{memory} {table}$last := memory[beat]; if (tick) memory[beat] := count ^ last;"
            ),
            format!(
                "{memory} integer j;$for (j = 3; j > 0; j = j - 1) memory[j] := memory[j - 1]; \
                memory[0] := count; last := memory[1];"
            ),
            format!("{stages}$last := count;"),
        ];
        self.declare("stored", 8, false, None);
        let mut rule = self.rule(&[("last", 8)], &texts.each_ref().map(String::as_str));
        rule.also_drives.push("stored");
        rule
    }

    fn add_table(&mut self) {
        let cases = "0: word = 9'h038; 1: word = 9'h00C; 2: word = 9'h001; 4: word = {1'b1, count}; \
            5, 6: word = {1'b1, stored}; 7: word = {1'b1, last};";
        let list = self.sensitivity(&["step", "count", "stored", "last"]);
        let text = match self.random.below(7) {
            0 => {
                let value = "step < 2 ? 9'h038 : {1'b1, step[0] ? stored : count + last}";
                return self.add_logic("word", 9, value, &["step", "stored", "count", "last"]);
            }
            1 => format!("always {list} case (step) {cases} default: word = \"A\" + step; endcase"),
            2 => format!("always {list} begin word = 9'h120; case (step) {cases} endcase end"),
            3 => format!(
                "task look_up; case (step) {cases} default: word = 9'h141; endcase endtask\n\
                 always {list} begin look_up; word[0] = word[0] ^ step[3]; end"
            ),
            4 => format!(
                "reg [7:0] letter; always {list} begin word := {{step > 2, letter}}; \
                 letter := step[0] ? stored : count ^ last; end"
            )
            .replace(":=", self.random.pick(&["=", "<="])),
            5 => {
                "function [7:0] mixed(input [3:0] by); mixed = (stored ^ last) + by; endfunction\n\
                 wire [7:0] high = mixed(1); wire [7:0] low; assign low = mixed(step);\n\
                 always @* word = {step[3], high[7:4], low[3:0]};"
                    .to_owned()
            }
            _ => format!(
                "reg [63:0] message = \"Hi there\"; function [7:0] letter(input [2:0] at); \
                 letter = message[8 * at +: 8] ^ stored; endfunction\n\
                 always {list} word = {{step[3], letter(step[2:0])}};"
            ),
        };
        self.declare("word", 9, true, None);
        self.add(&["word"], &text);
    }

    fn pins(&mut self) -> Vec<Rule> {
        let mut rules = Vec::new();
        if self.random.one_in(4) {
            self.add_logic("e", 1, "beat == 1 && !tick", &["beat", "tick"]);
        } else {
            let texts = [
                "e := beat == 1;",
                "e := 0; if (beat == 2) e := 1;",
                "case (beat) 1: e := 1; 3: e := 0; endcase",
                "if (tick) e := ~e;",
            ];
            rules.push(self.rule(&[("e", 1)], &texts));
        }
        let texts = [
            "if (beat == 0) {rs, db} := word;",
            "rs := word[8]; db := word[7:0];",
            "if (!e) begin rs := word[8]; db[7:4] := beat[1] ? word[3:0] : word[7:4]; db[3:0] := 0; end",
            "task send(input [8:0] value); {rs, db} := value; endtask$if (tick) send(word);",
            "db := word; if (db > 99) db := db - step; rs := ^db;",
        ];
        rules.push(self.rule(&[("rs", 1), ("db", 8)], &texts));
        rules
    }
}
