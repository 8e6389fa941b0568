//! Which code is changed, and of what the user is told. `tests/synthesis/` runs the results.

use proptest::prelude::*;

use super::warnings::Habit;
use super::*;
use crate::circuit::{FileId, Unit};
use crate::text::fuzz;

/// Every module but `tb` is in the FPGA.
fn fpga_units(facts: &DesignFacts) -> BTreeSet<String> {
    let names = facts.modules.iter().map(|it| it.module.name.clone());
    names.filter(|name| name != "tb").collect()
}

fn adapted_files(files: &[&str]) -> AdaptedTexts {
    let texts = StagedTexts::from_files(files);
    let code = Preprocessed::of(&texts).unwrap();
    let facts = DesignFacts::of(&code);
    adapt_modules(
        &texts,
        &facts,
        "top",
        &fpga_units(&facts),
        BlockingReach::All,
    )
}

/// `items` start on line 2.
fn top(items: &str) -> String {
    format!(
        "module top(input clk, rst, input [3:0] in, output reg [3:0] q, output [3:0] w); \
         reg [3:0] a, b, m [0:3]; integer i;\n{items}\nendmodule\n\
         module stage(input clk, input [3:0] d, output reg [3:0] q); always @(posedge clk) q <= d; \
         endmodule"
    )
}

fn text_of(adapted: &AdaptedTexts) -> String {
    let text = String::from_utf8_lossy(&adapted.texts.files[&FileId(0)].bytes);
    text.split(' ')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

/// Each habit, with the line of its first place.
fn habits(adapted: &AdaptedTexts) -> Vec<(Habit, u32)> {
    let all = adapted.warnings.all.iter();
    all.map(|it| (it.habit, it.locations[0].line)).collect()
}

#[track_caller]
fn assert_warns(habit: Habit, designs: &[&str]) {
    for items in designs {
        assert_eq!(
            habits(&adapted_files(&[&top(items)])),
            [(habit, 2)],
            "{items}"
        );
    }
}

#[test]
fn code_that_cannot_differ_gets_no_warning() {
    for items in [
        "always @(posedge clk) begin a = in + 1; q <= a; end",
        "always @(posedge clk) q = q + 1;",
        "always @(posedge clk, negedge rst) begin q <= !rst ? 0 : in; a <= (rst ? q : 4'd1); end",
        "initial $readmemh(\"f\", m); assign w = $signed(m[in]) + $clog2(9) + $rtoi($ceil(1.5));",
        "initial i = $fopen(\"f\"); always @(posedge clk) begin q <= in; $fdisplay(i, q); $fflush(i); end",
        "wire [3:0] s = rst ? in : 4'bz; assign w = in[0] ? (s) : in[1] ? {s[1:0], 2'b0} : 0;",
        "wire s; assign s = rst ? in[0] : 1'bz; assign s = rst ? 1'bz : in[1]; assign w = !s;",
        "always @(posedge clk) for (i = 0; i < 4; i = i + 1) m[i] <= 0;
         always @(posedge clk) for (i = 0; i < 4; i = i + 1) q[i] <= in[i];",
        "always @(posedge clk) begin a = in; b <= a; end always @(posedge clk) begin a = b; q <= a; end",
        "always @(posedge clk) a = in; always @(negedge clk) q <= a;",
        "reg slow; always @(posedge clk) slow = ~slow; always @(posedge slow) q <= q + in;",
        "always @(posedge clk) a <= in; always @(a or in) begin b = a; q = b + in; end",
        "initial m[0] = 1; wire [3:0] k = 5; localparam P = 2; always @(in) q = m[in] + k + P;",
        "always @(in[0]) q = in[0];",
        "always @* begin q <= a; a <= in; end",
        "wire on = !rst; always @(posedge clk or negedge rst) if (on) q <= 0; else q <= in;",
        "always @(rst, in) q = rst ? in : q;",
        "always @* begin q = 0; for (i = 0; i < 4; i = i + 1) q = q + in[i]; end",
        "always @(posedge clk or negedge rst) if (rst) q <= q + 1; else q <= 0;",
        "always @(posedge clk or negedge a[0]) if (1'b0 == a[0]) q <= 0; else q <= in;",
        "always @(posedge clk) begin i <= $time; q <= in; end always @(q) if ($time - i > 9) $error;",
        "function f; input x; begin $display($time); f = x; end endfunction assign w = f(0);",
        "always begin @(posedge clk); q <= in; end",
        "always @(posedge clk, posedge rst) if (rst) begin a <= 1; q <= a; end else a <= in;",
        "always @(posedge clk) a <= in; always @(posedge clk, posedge a[0]) if (a[0]) q <= in; else q <= a;",
        "stage #(4) s(clk, in, w); initial if (i > 9) $finish;",
        "initial begin #100 $display(q); end always @(posedge clk) assert (q < 9) else $fatal;",
        "always_comb begin : named unique case (in) inside [0:3]: q = '0; default q = 4'(in); endcase end : named",
    ] {
        assert_eq!(habits(&adapted_files(&[&top(items)])), [], "{items}");
    }
}

#[test]
fn a_design_on_the_boards_clock_and_reset_is_not_touched() {
    let source = top(
        "always @(posedge clk, negedge rst) if (!rst) q <= 0; else q <= w; stage s(clk, in, w);",
    );
    let adapted = adapted_files(&[&source]);
    assert_eq!(adapted.texts.files[&FileId(0)].bytes, source.as_bytes());
}

#[test]
fn a_blocking_register_is_followed_to_its_reader() {
    assert_warns(
        Habit::BlockingRegister,
        &[
            "always @(posedge clk) a = in; always @(posedge clk) q <= a;",
            "always @(posedge clk) a = a + 1; assign w = a; always @(posedge clk) q <= w;",
            "assign w = ~a; always @(posedge clk) begin a = in; q <= w; end",
            "always @(posedge clk) a++; always @* b = a; always_ff @(posedge clk) if (b) q <= 1;",
            "always @(posedge clk) m[in] = 1; always @(posedge clk) q <= m[0];",
            "always @(posedge clk) {b, a[1:0]} = in; stage s(.clk, .d(a), .q(w));",
            "reg [3:0] d; always @(posedge clk) d = in; stage s(.q(w), .*);",
            "always @(posedge clk) a = in; not n(x, a[0]); stage s(clk, x, w);",
            "task t(output [3:0] o); o = 1; endtask always @(posedge clk) t(a); stage s(clk, a, w);",
            "function f; input x; f = a; endfunction always @(posedge clk) a = in; always @(posedge clk) q <= f(0);",
            "for (genvar g = 1; g < 4; g++) always @(posedge clk) a[g] = a[g - 1];",
        ],
    );
    assert_warns(
        Habit::BlockingClock,
        &["reg s; always @(posedge clk) begin s = ~s; a <= in; end stage u(s, a, w);"],
    );
    assert_warns(
        Habit::MixedAssignments,
        &["always @(posedge clk) begin q = q + 1; if (q == 9) q <= 0; end"],
    );
}

#[test]
fn sensitivity_lists_and_loops_are_told_apart() {
    assert_warns(
        Habit::ShortSensitivityList,
        &[
            "always @(rst) q = in;",
            "always @(in[0]) q = in[1];",
            "always @(rst || clk) q = rst;",
            "always @(posedge clk) m[0] <= in; always @(in) q = m[in];",
            "task t; q = in; endtask always @(rst) t;",
            "always begin q = in; end",
        ],
    );
    assert_warns(
        Habit::ReadBeforeWrite,
        &["always @* begin q = a; a = in; end"],
    );
    assert_warns(
        Habit::CombinationalLoop,
        &[
            "always @(clk) q = q + 1;",
            "always @* begin a = q; if (a < 9) q = in; end",
        ],
    );
}

#[test]
fn a_delay_is_dropped_unless_the_block_lives_by_it() {
    assert_warns(
        Habit::Delay,
        &[
            "always @(posedge clk) q <= #1.5e-3 in;",
            "always @(posedge clk) begin q <= 1; #(2 * 5); q <= 0; end",
            "assign (weak0, weak1) #(1, 2) w = in;",
            "wire [3:0] #3 x = in;",
            "buf #2 (w[0], clk);",
            "task t; #5 q = in; endtask always @(in) t;",
            "always begin @(posedge clk) q <= #1 in; end",
        ],
    );
    assert_warns(
        Habit::TimedProcess,
        &[
            "always #5 q = ~q;",
            "initial begin q = 1; #100 q = 0; end",
            "initial begin repeat (9) @(posedge clk); q = 1; end",
            "assign #5 w = ~w;",
            "always @(posedge rst) forever #5 q = q + 1;",
            "always @(posedge clk) begin q <= 1; wait (in); q <= 0; end",
            "always @(posedge clk) begin q <= 1; repeat (9) @(posedge clk); q <= 0; end",
            "task t; @(posedge clk); endtask always @(in) begin q = 1; t; q = 0; end",
            "always begin @(posedge clk) q <= 1; @(posedge clk) q <= 0; end",
            "always wait (rst) @(posedge clk) q <= 1;",
            "always @(posedge clk) q <= repeat (2) @(posedge clk) in;",
        ],
    );
}

#[test]
fn time_and_chance_are_named_where_the_logic_takes_them() {
    assert_warns(
        Habit::SimulatorValue,
        &[
            "always @(posedge clk) q <= {$random} % 6;",
            "always @(posedge clk) begin if ($time > 9) a <= 1; q <= a; end",
            "function f; input x; f = $urandom_range(1); endfunction assign w = f(0);",
            "reg [3:0] seed = $urandom; stage s(clk, seed, w);",
            "stage s(clk, $stime, w);",
        ],
    );
}

#[test]
fn a_system_call_that_synthesis_lacks_is_named_where_the_logic_takes_it() {
    assert_warns(
        Habit::SimulatorCall,
        &[
            "initial begin i = $fopen(\"f\", \"r\"); q = $fgetc(i); $fclose(i); end",
            "initial i = $fscanf(0, \"%d %d\", a, m[0]); assign w = m[in];",
            "initial i = $fread(m, 0); assign w = m[in];",
            "initial if ($fgets(q, 0)) $display;",
            "always @(posedge clk) $sformat(q, \"%d\", in);",
            "initial if (!$value$plusargs(\"n=%d\", q)) $display;",
        ],
    );
}

#[test]
fn an_inner_z_is_named_where_logic_reads_it() {
    assert_warns(
        Habit::FloatingRead,
        &[
            "wire s = rst ? 1'b0 : 1'bz; always @(posedge clk) if (s) q <= in;",
            "wire [3:0] s; assign s = rst ? in : {4{1'bz}}; assign w = ~s;",
            "always @(posedge clk) begin a <= 4'hz; b <= {in[0], a[2:0]}; q <= b + 1; end",
            "wire [3:0] s = rst ? in : 'bz, t; stage u(clk, s, t); assign w = t & in;",
        ],
    );
}

#[test]
fn an_asynchronous_load_is_named_if_its_value_may_change_unseen() {
    assert_warns(
        Habit::AsyncLoad,
        &[
            "always @(posedge clk) a <= in; always @(posedge clk or posedge a[0]) if (a[0]) q <= w; else q <= 0; stage s(clk, in, w);",
            "always @(posedge clk) {a, b} <= in; always @(posedge a[0], negedge rst) if (!rst) q <= b; else q <= 0;",
        ],
    );
}

/// The statements that give an `x` in the copy of a top with `items`.
fn dont_cares_of(items: &str) -> Vec<String> {
    let texts = StagedTexts::from_files(&[&top(items)]);
    let code = Preprocessed::of(&texts).unwrap();
    let facts = DesignFacts::of(&code);
    let units = [Unit::new("top", code.location(0))];
    let Some(marked) = dont_cares::mark(&texts, &facts, &units, &fpga_units(&facts)) else {
        return Vec::new();
    };
    let text = text_of(&marked);
    let statements = text.split(';').filter_map(|it| it.strip_suffix(" 'bx"));
    let starts = statements.map(|it| it.rsplit("begin").next().unwrap().trim().to_owned());
    starts.collect()
}

#[test]
fn what_synthesis_may_choose_is_unknown() {
    let function = |body: &str| format!("function [3:0] f(input [1:0] x); {body} endfunction");
    for (items, expected) in [
        (function("case (x) 0, 1, 2: f = 1; endcase"), &["f ="][..]),
        (function("begin if (x) return 1; end"), &["f ="]),
        (function("reg r; begin if (x) r = 1; f = r; end"), &["r ="]),
        (function("case (x) 0, 1: f = 1; 2, 3: f = 2; endcase"), &[]),
        (function("begin f = 0; if (x) f = 1; end"), &[]),
        (function("for (i = 0; i < 4; i++) f[i] = x;"), &["f ="]),
        (
            "always @* case (in) // synopsys parallel_case full_case\n0: q = 1; 1: a[0] = 1; endcase".into(),
            &["a[0] =", "q ="],
        ),
        (
            "always @(posedge clk) (* full_case *) case (in) 0: q <= 1; 1: m[in] <= 1; endcase".into(),
            &["q <="],
        ),
        ("task t(input x, output [3:0] o); if (x) o = 1; endtask".into(), &["o ="]),
        ("task t; output o; begin if (a) return; o = 1; end endtask".into(), &["o ="]),
        ("task t(output o, inout p); begin o = 0; if (a) p = 1; end endtask".into(), &[]),
        ("always_comb unique case (in) 0: q = 1; endcase".into(), &["q ="]),
        ("always @* case (in) /* synthesis full_case */ default: q = 1; endcase".into(), &[]),
        ("always @* case (in) 0: q = 1; endcase".into(), &[]),
    ] {
        assert_eq!(dont_cares_of(&items), expected, "{items}");
    }
}

#[test]
fn assigned_inputs_overlapping_arms_and_shared_memories_are_named() {
    assert_warns(
        Habit::AssignedInput,
        &["assign in[0] = 1;", "always @(posedge clk) rst <= 1;"],
    );
    assert_warns(
        Habit::OverlappingArms,
        &[
            "always @* (* parallel_case *) case (1'b1) in[0]: q = 1; in[1]: q = 2; endcase",
            "always @* casez (in) /* synthesis parallel_case */ 4'b1???: q = 1; 4'b??1?: q = 2; endcase",
            "always_comb unique case (in) 4'hA: q = 1; 0, 10: q = 2; endcase",
        ],
    );
    let clear =
        "always @(posedge clk) for (i = 0; i < 4; i++) if (a[i]) m[i] <= 0; assign w = m[b];";
    assert_warns(
        Habit::SharedMemory,
        &[&format!("{clear} always @(posedge clk) m[in] <= 1;")],
    );
    for items in [
        clear,
        "always @(posedge clk) m[a] <= 0; always @(posedge clk) m[in] <= 1; assign w = m[b];",
        "task t(input x); x = 0; endtask always @(posedge clk) t(rst);",
        "always @* case (1'b1) in[0]: q = 1; in[1]: q = 2; endcase",
        "always_comb unique casez (in) 4'b1???: q = 1; 4'b01??: q = 2; default: q = 0; endcase",
        "localparam A = 0, B = 1; always_comb unique case (in) A: q = 1; B: q = 2; endcase",
    ] {
        assert_eq!(habits(&adapted_files(&[&top(items)])), [], "{items}");
    }
}

#[test]
fn endings_and_wrong_edges_are_named() {
    assert_warns(
        Habit::Ending,
        &[
            "always @(posedge clk) if (in) $stop; else q <= 1;",
            "initial #100 $finish(0);",
            "task t; $finish; endtask always @(in) t;",
        ],
    );
    assert_warns(
        Habit::WrongResetEdge,
        &["always @(posedge clk or posedge rst) begin if (rst == 1'b0) q <= 0; else q <= in; end"],
    );
}

#[test]
fn a_block_with_two_clocks_is_named() {
    assert_warns(
        Habit::SecondClock,
        &[
            "always @(posedge clk or negedge clk) q <= in;",
            "always @(posedge clk or negedge rst) q <= in;",
            "always @(posedge clk or negedge clk) if (clk) q <= in; else q <= 0;",
            "always @(posedge clk or rst) if (rst) q <= 0; else q <= in;",
        ],
    );
}

#[test]
fn a_reset_that_is_not_the_blocks_first_and_only_test_is_named() {
    assert_warns(
        Habit::ResetForm,
        &[
            "always @(posedge clk, posedge rst) begin q <= in; if (rst) q <= 0; end",
            "always @(posedge clk, posedge rst) begin if (rst) a <= 0; else a <= in; q <= a; end",
            "always @(posedge clk, posedge rst) if (rst || in[0]) q <= 0; else q <= in;",
            "always @(posedge clk, posedge rst) if (in[0]) q <= 1; else if (rst) q <= 0;",
            "always @(posedge clk, posedge rst, posedge in[0]) if (rst) q <= 0; else begin q <= 2; if (in[0]) q <= 1; end",
        ],
    );
}

#[test]
fn a_loop_or_an_initial_value_that_depends_on_a_signal_is_named() {
    assert_warns(
        Habit::VaryingLoop,
        &[
            "always @* begin q = 0; while (q != in) q = q + 1; end",
            "always @* begin q = 0; for (i = in; i < 9; i++) q++; end",
            "always @* begin q = 0; a = in; while (a > 9) begin a -= 10; q++; end end",
            "always @(posedge clk) repeat (in) q <= q + 1;",
            "function f(input k, n); for (f = k; f < n; f++) f = f; endfunction assign w = f(0, in);",
        ],
    );
    assert_warns(
        Habit::VaryingInitialValue,
        &[
            "initial q = in + 1;",
            "initial if (rst) q = 1;",
            "logic [3:0] sum = in + 1; assign w = sum;",
            "wire [3:0] k = 5; initial m[0] = k; assign w = m[in];",
        ],
    );
}

#[test]
fn what_is_meant_for_testbenches_is_named_in_the_logic() {
    assert_warns(
        Habit::RealVariable,
        &[
            "real r; always @(posedge clk) begin r <= r + 0.1; if (r > 2) q <= 1; end",
            "time t; always @(posedge clk) t <= t + 1; assign w = t;",
        ],
    );
    assert_warns(
        Habit::UnknownComparison,
        &[
            "always @(posedge clk) if (q === 4'hx) q <= 0;",
            "assign w = 1'bZ != in[0];",
            "stage s(clk, in == {4{1'bz}}, w);",
            "assign w = $isunknown(in);",
        ],
    );
    assert_warns(
        Habit::SimulationStatement,
        &[
            "initial force q = 1;",
            "always @(posedge clk) fork q <= in; join",
            "event go; always @(posedge clk) -> go; always @(go) q <= 1;",
        ],
    );
    assert_warns(
        Habit::HierarchicalName,
        &[
            "stage s(clk, in); assign w = s.q;",
            "stage s(clk, in, w); initial s.q = 1;",
            "always @(posedge clk) if (top.a) q <= 1;",
        ],
    );
}

#[test]
fn the_forms_that_every_tool_takes_get_no_warning() {
    for items in [
        "always @(posedge clk, posedge rst, posedge in[0]) if (rst | in[0]) q <= 0; else q <= 1;",
        "localparam ON = 1; always @(posedge clk, posedge rst) begin : b reg t; $display(q); if (rst == ON) q <= 0; else q <= in; end",
        "always @(posedge clk) if (in) for (i = 0; i < $size(m); i++) for (int k = i; k < 4; k++) q[k] <= in[i];",
        "always @* begin q = 0; i = 0; while (i < 4 && i < in) begin q++; i++; end end",
        "function f(input k, n); for (f = k; n > 0; n--) f = f; endfunction assign w = f(in, 3);",
        "initial begin a = 1; q = a + $bits(in); if (in === 4'hx) $display(rst); end",
        "real r; initial for (i = 0; i < 4; i++) begin r = i * 1.5; m[i] = r; end assign w = m[in];",
        "assign w = in ==? 4'b1xxx ? 4'hz : in; always @(posedge clk) q <= 4'hx;",
        "stage s(clk, in, w); defparam s.N = 1; always @(posedge clk) $display(s.q);",
        "if (1) begin : stage wire x = rst; end some_bus bus(); assign w = stage.x + bus.y;",
    ] {
        assert_eq!(habits(&adapted_files(&[&top(items)])), [], "{items}");
    }
}

#[test]
fn one_warning_stands_for_a_repeated_habit() {
    let adapted = adapted_files(&[&top(&"always @(posedge clk) q <= #1 in;\n".repeat(30))]);
    assert_eq!(habits(&adapted), [(Habit::Delay, 2)]);
    assert!(!text_of(&adapted).contains('#'));
}

#[test]
fn a_macro_is_changed_only_where_the_fpga_uses_it() {
    let source = "`define LOAD(to, from = 1) to <= \\\n #2 from\n\
        module top(input clk, output reg q); always @(posedge clk) `LOAD(q\n); endmodule\n\
        module tb; reg r; initial `LOAD(r, 0); endmodule";
    let adapted = adapted_files(&[source]);
    assert_eq!(habits(&adapted), [(Habit::Delay, 3)]);
    assert_eq!(text_of(&adapted), source.replace("`LOAD(q\n)", "q <= 1\n"));
}

#[test]
fn a_file_that_is_included_twice_gets_a_copy_for_the_place_that_changes() {
    let source = "module top(input clk, output reg q);\n`include \"1.vh\"\nendmodule\n\
        module tb; reg clk, q;\n`include \"1.vh\"\nendmodule";
    let included = "always @(posedge clk) q <= #1 1;";
    let adapted = adapted_files(&[source, included]);
    assert_eq!(text_of(&adapted), source.replacen("1.vh", "1.vh.1", 1));
    assert_eq!(adapted.texts.files[&FileId(1)].bytes, included.as_bytes());
    assert!(!adapted.texts.duplicates[0].bytes.contains(&b'#'));
}

fn pragma_habits(items: &str) -> Vec<(Habit, u32)> {
    let texts = StagedTexts::from_files(&[&top(items)]);
    let code = Preprocessed::of(&texts).unwrap();
    let facts = DesignFacts::of(&code);
    match pragmas::edit_pragmas(&texts, &facts, &fpga_units(&facts)) {
        Some(adapted) => habits(&adapted),
        None => Vec::new(),
    }
}

#[test]
fn simulation_only_code_goes_if_it_changes_the_design() {
    let hidden =
        |code: &str| format!("/* synthesis translate_off */ {code} // Synthesis translate_on");
    for items in [
        hidden("initial q = 1;"),
        hidden("stage model(clk, in, w);"),
        hidden("stage monitor(.clk(clk)); assign w = in;"),
        format!(
            "task t; {}\nendtask always @(posedge clk) t;",
            hidden("q <= 1;")
        ),
        format!("localparam WAIT = 1000 {}\n;", hidden("/ 100")),
        "`ifdef SYNTHESIS localparam N = 9; `else localparam N = 1; `endif".into(),
        "`ifndef SYNTHESIS\n`define FAST\n`endif".into(),
        "`ifndef VERILATOR assign w = in; `endif".into(),
    ] {
        assert_eq!(
            pragma_habits(&items),
            [(Habit::SimulationOnlyCode, 2)],
            "{items}"
        );
    }
    for items in [
        hidden("integer n; always @(posedge clk) begin n <= n + 1; $display(n); end"),
        hidden("wire [3:0] seen; stage monitor(clk, in, seen);"),
        format!(
            "core c(clk, w); endmodule module core(input c, output [3:0] o); {}\n",
            hidden("stage model(c, 0, o);")
        ),
        format!("stage s(clk, in {}\n);", hidden(", w")),
        hidden("assign w = 0;") + "\n//synthesis read_comments_as_HDL on",
        hidden("`timescale 1 ps / 1 ps"),
        "`ifndef SYNTHESIS initial if (i) $finish; `endif".into(),
        format!("`ifdef ABSENT {}\n`endif", hidden("initial q = 1;")),
    ] {
        assert_eq!(pragma_habits(&items), [], "{items}");
    }
}

const WORDS: &str = "always ~always @(posedge clk) ~always @(posedge a or negedge b) ~always @* ~\
    initial ~begin ~end ~if (b) ~else ~case (a) ~endcase ~for (~a = b;~q <= a;~m[a] = q;~assign ~#~#1 ~\
    @~(~)~[~]~{~}~;~,~:~.~=~a ~t;~task t; ~endtask ~function ~function f; ~endfunction ~f = a;~unique ~$time ~while (a) ~force ~1'bx ~== ~s.~assign w = f(a);~reg ~output ~stage s(~buf ~$finish;~\
    `define M ~`M ~`ifdef M ~`else ~`endif ~\\~\"~\n~// synthesis translate_off\n~// pragma translate_on\n";

proptest! {
    #![proptest_config(fuzz::config())]

    #[test]
    fn no_text_panics_and_every_line_keeps_its_number(items in fuzz::text_from(WORDS)) {
        let source = top(&items);
        if Preprocessed::of(&StagedTexts::from_files(&[&source])).is_some() {
            pragma_habits(&items);
            dont_cares_of(&items);
            let adapted = text_of(&adapted_files(&[&source]));
            prop_assert_eq!(adapted.matches('\n').count(), source.matches('\n').count());
        }
    }
}
