//! Each way to leave a gap in a memory gives an unknown value, and the filled words keep theirs.

use super::*;

/// Sends `Hi`, with the `i` from the memory that `kind` chooses. Each has an `i` in word 1, or is meant
/// to, and a gap in word 2. Kind 0 reads every filled word, and kind 1 opens a gap after a pause.
const GAPS: &str = r#"
module top(PORTS, input [3:0] kind);
  typedef logic [7:0] char_t;
  typedef char_t text_t [0:2];
  typedef struct packed {logic rs; logic [7:0] code;} step_t;
  wire [7:0] db;
  wire [1:0] at = kind > 1 ? 2 : 1;
  reg [7:0] forgotten [0:2], table_of_logic [0:2], loaded [0:2], ram [0:2], character;
  text_t typed;
  step_t steps [3];
  logic [2:0][7:0] packed_rom, looped;
  wire [0:31][7:0] wide;
  struct packed {logic [7:0] gap, code;} pair;
  initial begin typed[1] = "i"; steps[1] = {1'b1, "i"}; packed_rom[1] = "i"; pair.code = "i"; end
  initial for (int k = 0; k < 2; k++) looped[k] = "i";
  initial begin for (int k = 0; k < 3; k++) loaded[k] = " "; $readmemh("words.hex", loaded); end
  assign wide[1] = "i";
  always @* begin for (int k = 0; k < 1; k++) table_of_logic[k] = " "; table_of_logic[1] = "i"; end
  always @(posedge clk_1mhz) if (kind == 15) ram[at] <= 1;
  logic [7:0] copies [3];
  task automatic give(input [7:0] value, output [7:0] copy); copy = value; endtask
  always_comb foreach (copies[k]) give(db, copies[k]);
  always @* case (kind)
    0, 1: character = table_of_logic[at] & loaded[at] & typed[at] & steps[at].code & packed_rom[at]
      & looped[at] & wide[at] & pair.code & copies[at] | ram[at];
    2: character = forgotten[at];
    3: character = table_of_logic[at];
    4: character = loaded[at];
    5: character = typed[at];
    6: character = steps[at].code;
    7: character = packed_rom[at];
    8: character = looped[at];
    9: character = wide[at];
    10: character = pair.gap;
    default: character = copies[at + 1];
  endcase
  reg [18:0] pause = 0;
  always @(posedge clk_1mhz) if (~&pause) pause <= pause + 1;
  assign lcd_db = db == "i" ? character : db;
  writer w(.clk(clk_1mhz), .restart(kind == 1 && pause == 500_000 && typed[at + 1] != 0),
           .e(lcd_e), .rs(lcd_rs), .db(db));
  reg lamp;
  always @(posedge clk_1mhz) lamp <= 0;
  always @(posedge clk_1mhz) lamp <= db[0];
endmodule"#;

#[test]
fn a_gap_is_unknown_in_every_kind_of_memory() {
    let test_dir = test_dir_with(GAPS);
    test_dir.write("src/words.hex", "69 69 xx");
    let run_kind = |kind: u8| run(&test_dir, &format!("--reset none --set kind={kind}"));
    let right = run_kind(0).exits(0);
    assert_eq!(right.screen(), ["Hi", ""]);
    assert_eq!(right.finding("source-adapted")["place"], "src/top.v:44");
    assert_eq!(
        right.report["caveats"],
        serde_json::json!([
            "FPGA tools may refuse the design: `lamp` has a second driver at src/top.v:44"
        ])
    );
    // The tree of 5.032 gives no type for a struct's members, which docs/verilog.md states as a limit.
    let knows_structs = !right.stdout.contains("Verilator 5.032");
    for kind in (1..=11).filter(|kind| *kind != 10 || knows_structs) {
        let ran = run_kind(kind).exits(1);
        assert_eq!(ran.rules("error"), ["unknown-level"], "{kind}");
    }
}

fn assert_refused(ran: RunOutput, parts: &[&str]) {
    let ran = ran.exits(2);
    for part in parts {
        assert!(ran.stderr.contains(part), "{}", ran.stderr);
    }
}

#[test]
fn a_memory_that_quartus_fills_from_a_file_gets_no_verdict() {
    let design = |declaration: &str, word: &str| {
        test_dir_with(&format!(
            "module top(PORTS, output [7:0] lamps); wire [7:0] db;\n{declaration}\n\
             assign lcd_db = db | {word}, lamps = rom[db[0]];
             writer w(.clk(clk_1mhz), .restart(1'b0), .e(lcd_e), .rs(lcd_rs), .db(db)); endmodule"
        ))
    };
    let attribute = r#"(* ramstyle = "M9K", ram_init_file = "m.mif" *) reg [7:0] rom [0:1];"#;
    let comment = r#"reg [7:0] rom [0:1] /* synthesis ram_init_file = "m.mif" */;"#;
    for declaration in [attribute, comment] {
        let ran = run(&design(declaration, "rom[db[0]]"), "");
        assert_refused(ran, &["top.v:2", "`rom`", "`ram_init_file`", "$readmemh"]);
    }
    run(&design(attribute, "0"), "--sim icarus --for 100ms").exits(0);

    let vhdl = "library ieee; use ieee.std_logic_1164.all;
        entity top is port (clk_1mhz : in std_logic; lcd_e, lcd_rs : out std_logic;
          lcd_db : out std_logic_vector(7 downto 0)); end;
        architecture rtl of top is
          type words is array (0 to 1) of std_logic_vector(7 downto 0);
          signal Rom : words; signal at : integer range 0 to 1; signal e : std_logic := '0';
          attribute ram_init_file : string;
          attribute RAM_INIT_FILE of rom : signal is \"m.mif\";
        begin
          lcd_e <= e; lcd_rs <= '1';
          process (clk_1mhz) begin
            if rising_edge(clk_1mhz) then e <= not e; at <= 1 - at; lcd_db <= rom(at); end if;
          end process;
        end;";
    let test_dir = TestDir::new();
    test_dir.write("top.vhd", vhdl);
    let ran = test_dir.run(&["run", "."]);
    assert_refused(ran, &["top.vhd:8", "`ram_init_file`", "an initial value"]);
}
