//! Each design marks the lines that must go with `// dead`, and gives what must be left of a line
//! after `// leaves`. All others must stay as they are.

use super::cut;
use crate::circuit::FileId;
use crate::frontend::verilog::parse::StagedTexts;

const TOP: &str = "module top(input clk, key, output reg e, led, inout pad);";

fn cut_texts(files: &[&str]) -> Option<StagedTexts> {
    let (texts, _) = cut(&StagedTexts::from_files(files), "top", &["e".into()])?;
    Some(texts)
}

fn code_of(line: &str) -> String {
    let code = line.split("//").next().unwrap();
    code.split_whitespace().collect()
}

#[track_caller]
fn assert_cut(modules: &str, body: &str) {
    let source = format!("{modules}\n{TOP}\n{body}\nendmodule\n");
    let texts = cut_texts(&[&source]).expect("something is dead");
    let cut = String::from_utf8_lossy(&texts.files[&FileId(0)].bytes);
    assert_eq!(cut.lines().count(), source.lines().count());
    for (before, after) in source.lines().zip(cut.lines()) {
        let expected = match before.split_once("// leaves") {
            Some((_, rest)) => rest,
            None if before.ends_with("// dead") => "",
            None => before,
        };
        assert_eq!(code_of(after), code_of(expected), "in\n{cut}");
    }
}

#[test]
fn statements_go_from_a_block_that_stays() {
    assert_cut(
        "",
        "reg [3:0] beat, step, index, words; reg enable, spare;
         wire slow = beat[3] & key; // leaves wire slow;
         wire fast = step[0] & key;
         (* keep *) assign pad = slow ? 1'bz : 0; // dead
         always @(posedge clk) begin
           beat <= beat + $random; // dead
           if (beat == 9) led <= ~led; else led <= 0; // dead
           case (step)
             0: if (enable) words[index] <= fast;
             1: led <= 1; // leaves 1: begin end
           endcase
           {spare, step} <= step + 1;
           index <= step; enable <= key >= 1;
         end
         always @* e = words[0];",
    );
}

#[test]
fn the_test_of_a_reset_stays() {
    assert_cut(
        "",
        "always @(posedge clk or posedge key) begin
           if (key) led <= 0; else led <= ~led; // leaves if (key) begin end else begin end
           e <= ~e;
         end",
    );
}

#[test]
fn timing_and_jumps_stay_with_their_block() {
    assert_cut(
        "",
        "wire go = ~key, halt = ~key;
         integer i;
         always begin : outer
           wait (go) led = ~led; // leaves wait (go) begin end
           if (halt) disable outer;
           for (i = 0; i < 3; i = i + 1) if (pad) break;
           @(posedge clk) e = 1;
         end
         always begin : other #5 led = 0; disable other; end // dead",
    );
}

#[test]
fn a_sensitivity_list_counts_only_where_waking_may_matter() {
    assert_cut(
        "",
        "reg x, y; wire a, b;
         assign a = ~key; // dead
         assign b = ~key;
         always @(a or key) begin
           x = key;
           led = a; // dead
         end
         always @(b) y = ~y;
         always @* e = x & y;",
    );
}

#[test]
fn variables_of_one_name_in_two_blocks_are_apart() {
    assert_cut(
        "",
        "always @(posedge clk) begin : one reg n; n = ~n; e <= n; end
         always @(posedge clk) begin : two reg n; n = ~n; led <= n; end // dead",
    );
}

#[test]
fn subroutines_read_write_and_check() {
    assert_cut(
        "package p; logic common; function f(input i); common = i; f = i; endfunction endpackage",
        "reg a, b, c, d, g, h, n, seed, memory [0:1];
         function peek(input i); peek = a; endfunction
         function bump(input i); begin n = i; bump = i; end endfunction
         task invert(input i, output o); o = ~i; endtask
         task load; c = d; endtask
         task outer; load; endtask
         task light; led = ~d; endtask
         task check; if (g) $fatal; endtask
         initial $readmemh(\"a.hex\", memory);
         always @(posedge clk) begin
           a <= key; d <= key; g <= key;
           invert(key, b);
           invert(b, led); // dead
           outer;
           light; // dead
           check;
           h <= bump(key);
           h <= p::f(key);
           h <= n++;
           h <= $random(seed);
           led <= peek(0); // dead
           p::common <= key;
           e <= peek(0) & b & c & memory[0];
         end",
    );
}

#[test]
fn checks_keep_their_instance() {
    assert_cut(
        "module watcher(input i, output o);
           always @* assert (i);
           assign o = ~i; // dead
         endmodule
         module outer(input i); watcher u(i, ); endmodule",
        "wire a = ~key, b = ~key, c = ~key;
         outer u(a);
         always @(posedge clk) if (b) $display(\"high\");
         safe : assert property (@(posedge clk) c) else $error;",
    );
}

#[test]
fn a_module_keeps_what_any_live_instance_needs() {
    assert_cut(
        "module part(a, b, c, x, y, z); input a, b, c; output x, y, z; wire x; parameter P = 0;
           not (x, a);
           and #1 g (y, b, b);
           assign z = ~c; // dead
         endmodule
         (* keep *) module vga(input i, output o); assign o = i; endmodule : vga // dead",
        "wire p = ~key, b = ~key, first, y;
         wire r = ~key; // leaves wire r;
         part u1(p, 0, r, first, , );
         defparam u1.P = 1;
         part #(.P(2)) u2(.b, .c(r), .y);
         part u3(.a(r), .b(r), .z(led)); // dead
         defparam u3.P = 1; // dead
         if (1) vga screen(first, led); // leaves if (1) begin end
         always @* e = first & y;",
    );
}

#[test]
fn a_port_passes_values_both_ways_whatever_its_direction() {
    assert_cut(
        "module talker(input i, input wrong); assign wrong = i; endmodule
         module middle(input i, input wrong); talker u(.*); endmodule
         module listener(output both, output o); assign o = both; endmodule",
        "wire a = ~key, o, b;
         middle u1(a, pad);
         tran (pad, b);
         pullup (b);
         listener u2(pad, o);
         always @* e = o;
         always @* led = ~o; // dead",
    );
}

#[test]
fn a_module_with_an_unknown_item_is_kept_whole() {
    assert_cut(
        "module leaf(input i, output o); assign o = ~i; endmodule
         module odd(input i, output o); wire a; alias a = o; leaf u(i, a); endmodule",
        "wire a = ~key, o;
         odd u(a, o);
         always @* led = ~key; // dead",
    );
}

#[test]
fn a_macro_and_an_include_are_cut_only_where_they_are_dead() {
    let source = format!(
        "`define FLIP(x) always @(posedge clk) x <= ~x;
         module a(input clk, output reg q);\n`include \"1.vh\"\nendmodule
         module b(input clk, output reg q);\n`include \"1.vh\"\nendmodule
         {TOP} wire q; a u(clk, q); b v(clk, pad); `FLIP(led) always @* e = q; endmodule"
    );
    let texts = cut_texts(&[&source, "`FLIP(q)"]).unwrap();
    assert_eq!(texts.files[&FileId(1)].bytes, b"`FLIP(q)");
    assert_eq!(texts.duplicates[0].bytes.trim_ascii(), b"");
    let main = String::from_utf8_lossy(&texts.files[&FileId(0)].bytes);
    assert!(main.contains("`define FLIP(x) always") && !main.contains("`FLIP(led)"));
}

#[test]
fn what_cannot_be_followed_or_costs_nothing_is_left_whole() {
    let design = |body| format!("{TOP} always @* e = key; {body} endmodule");
    assert!(cut_texts(&[&design("assign pad = ~key;")]).is_some());
    for body in [
        "assign pad = key; wire on = 1'b1;",
        "assign pad = ~key; always @* u.q = key;",
        "assign pad = ~g[0].q;",
        "assign pad = ~key; `ifdef __ICARUS__ always @* e = pad; `endif",
        "assign pad = ~key; `UNKNOWN",
    ] {
        assert!(cut_texts(&[&design(body)]).is_none(), "{body}");
    }
}
