//! Which inputs may reach the LCD, from each front end. Inputs named `y_*` do, and those named `n_*`
//! are read and do not.

use crate::common::{RunOutput, TestDir};
use crate::{WRITER, look, run, showing};

/// The inputs that the help of `no-transfers` lists, sorted.
fn reaching(ran: RunOutput) -> Vec<String> {
    let ran = ran.exits(1);
    let finding = ran.finding("no-transfers").to_string();
    let (_, rest) = finding.split_once("never driven: ").expect(&finding);
    let (names, _) = rest.split_once(';').unwrap();
    let mut names: Vec<String> = names.split(", ").map(String::from).collect();
    names.sort();
    names
}

/// The names in `source` that start with `y_`, with `extra`, sorted.
fn wanted(source: &str, extra: &[&str]) -> Vec<String> {
    let words = source.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let names = words.filter(|word| word.starts_with("y_"));
    let mut names: Vec<String> = names
        .chain(extra.iter().copied())
        .map(String::from)
        .collect();
    names.sort();
    names.dedup();
    names
}

const FLAGS: [&str; 4] = ["--clock", "clk=1kHz", "--reset", "none"];

const VERILOG: &str = "
module pair (input a, b, output p, q); assign p = !a; assign q = b; endmodule
module keeper (input clk, d); reg hidden; always @(posedge clk) hidden <= d; endmodule
module top (input clk, y_if, y_case, y_index, y_word, y_function, y_argument, y_task, y_edge, y_port,
    y_generate, y_path, y_loop, y_gate, y_enable, n_port, n_argument, n_lamp, input [7:0] sw,
    output lcd_e, lcd_rs, inout [7:0] lcd_data, output reg [1:0] led, output lamp);
  reg [7:0] words [0:1]; reg [7:0] a, b, c; reg toggled, looped; integer i; wire ported, gated;
  function mixed (input x); mixed = x ^ y_function; endfunction
  task send (input x, output [7:0] out); out = x + 1; endtask
  pair u (.a(y_port), .b(n_port), .p(ported), .q(lamp));
  keeper k (clk, y_path);
  and (gated, y_gate, ported);
  genvar g;
  generate for (g = 0; g < 2; g = g + 1) begin : stage
    reg r; always @(posedge clk) r <= y_generate;
  end endgenerate
  always @(posedge y_edge) toggled <= !toggled;
  always @(posedge clk) begin
    words[y_index] <= y_word;
    if (y_if) a <= words[0]; else case (1'b1) y_case: ; default: a <= a + 1; endcase
    send(y_task, b);
    for (i = 0; i < 3 && y_loop; i = i + 1) looped = !looped;
    c <= sw[5:2] + mixed(y_argument);
  end
  always @(posedge clk) if (n_lamp) led <= sw[7:6] ^ n_argument;
  assign lcd_e = 0, lcd_rs = toggled ^ gated ^ stage[1].r ^ k.hidden ^ looped;
  assign lcd_data = y_enable ? a + b + c : 8'bz;
endmodule";

#[test]
fn in_verilators_tree() {
    assert_eq!(
        reaching(look(VERILOG, &FLAGS)),
        wanted(VERILOG, &["sw[5:2]"])
    );
}

#[test]
fn in_icaruss_program_which_does_not_show_the_bits_that_a_process_reads() {
    let test_dir = TestDir::new();
    test_dir.write("top.sv", VERILOG);
    let mut command = test_dir.command();
    command.env("VERILATOR_ROOT", test_dir.path("none"));
    command
        .args(["run", "top.sv", "--sim", "icarus", "--for", "1us"])
        .args(FLAGS);
    assert_eq!(
        reaching(test_dir.finish(&mut command)),
        wanted(VERILOG, &["sw"])
    );
}

#[test]
fn through_interfaces_packages_structures_and_jumps() {
    let source = "
package codes; function automatic logic flip(logic x); return !x; endfunction endpackage
interface link; logic level; endinterface
module source (input a, link l); assign l.level = a; endmodule
module top (input clk, y_interface, y_package, y_field, y_break, n_call,
    output lcd_e, lcd_rs, output logic [7:0] lcd_data, output lamp);
  link l (); source s (y_interface, l);
  struct packed { logic one, other; } both;
  function automatic logic same(logic x); return x; endfunction
  assign both = {y_field, 1'b0}, lamp = both.other ^ same(n_call);
  always_ff @(posedge clk) for (int i = 0; i < 8; i++) begin
    lcd_data[i] <= codes::flip(y_package) ^ same(both.one);
    if (y_break) break;
  end
  assign lcd_e = 0, lcd_rs = l.level;
endmodule";
    let test_dir = TestDir::new();
    let arguments = [&["run", "top.sv", "--for", "1us"][..], &FLAGS].concat();
    let ran = test_dir.write("top.sv", source).run(&arguments);
    assert_eq!(reaching(ran), wanted(source, &[]));
}

#[test]
fn in_vhdl() {
    let source = "
library ieee; use ieee.std_logic_1164.all;
package wires is signal global : std_logic; end;
library ieee; use ieee.std_logic_1164.all; use work.wires.all;
entity pair is port (a, b, c : in std_logic; p, q : out std_logic); end;
architecture rtl of pair is begin p <= not a; q <= b; global <= c; end;
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.wires.all;
entity top is port (clk, y_if, y_case, y_variable, y_impure, y_procedure, y_outer, y_edge, y_port,
    y_package, y_generate, y_exit, y_field, y_select, y_aggregate, n_port, n_argument : in std_logic;
    y_index : in integer range 0 to 1; sw : in std_logic_vector(7 downto 0);
    lcd_e, lcd_rs, lamp, led : out std_logic; lcd_data : out std_logic_vector(7 downto 0)); end;
architecture rtl of top is
  type couple is record one, other : std_logic; end record;
  signal both : couple;
  signal a, b, c, d, f, g, h, j, toggled, ported : std_logic;
  signal two : std_logic_vector(0 to 1);
  signal keys : std_logic_vector(7 downto 0);
  impure function sampled return std_logic is begin return y_impure; end;
  function same (x : std_logic) return std_logic is begin return x; end;
  procedure copy (signal x : in std_logic; signal z : out std_logic) is begin z <= x; end;
begin
  u : entity work.pair port map (y_port, n_port, y_package, ported, lamp);
  keys <= not sw;
  led <= same(n_argument) xor keys(7);
  both.one <= y_field;
  copy(y_procedure, c);
  with y_select select f <= '1' when '0', '0' when others;
  (h, j) <= std_logic_vector'(y_aggregate & '0');
  inner : if true generate signal s : std_logic; begin s <= y_generate; g <= s; end generate;
  toggled <= not toggled when rising_edge(y_edge);
  process (clk)
    variable v : std_logic;
    procedure mark is begin d <= '1'; end;
  begin
    if rising_edge(clk) then
      v := y_variable;
      if y_if = '1' then a <= v; else case y_case is when '1' => a <= sampled; when others => end case; end if;
      if y_outer = '1' then mark; end if;
      two(y_index) <= '1';
      for i in 0 to 1 loop exit when y_exit = '1'; b <= same(both.one); end loop;
    end if;
  end process;
  lcd_e <= '0';
  lcd_rs <= toggled xor ported xor global xor two(0) xor f xor g xor h;
  lcd_data <= a & b & c & d & keys(5 downto 2);
end;";
    let test_dir = TestDir::new();
    let arguments = [&["run", "top.vhd", "--for", "1us"][..], &FLAGS].concat();
    let ran = test_dir.write("top.vhd", source).run(&arguments);
    assert_eq!(reaching(ran), wanted(source, &["sw[5:2]"]));
}

#[test]
fn a_pass_names_what_reaches_the_lcd_and_was_never_driven() {
    let body =
        "reg [3:0] count = 0; always @(posedge tick) count <= count + 1; assign led = spare;";
    let top = showing("top", "\"ok\" + count + sw[1:0]", body).replace(
        "clk_1khz, out",
        "clk_1khz, tick, spare, input [3:0] sw, output led, out",
    );
    let test_dir = TestDir::new();
    test_dir.write("writer.v", WRITER).write("top.v", top);
    let ran = run(&test_dir, &[".", "--set", "sw[0]=0"]).exits(0);
    let caveats = ran.caveats();
    assert!(
        caveats.contains("`tick` clocks logic that reaches the LCD, and never toggled"),
        "{caveats}"
    );
    assert!(
        caveats.contains("never driven: sw[1] held at 0;"),
        "{caveats}"
    );
    assert!(
        !caveats.contains("spare") && ran.stdout.contains("never toggled"),
        "{}",
        ran.stdout
    );
    assert_eq!(
        run(&test_dir, &[".", "--expect", "no"]).exits(1).caveats(),
        ""
    );
}
