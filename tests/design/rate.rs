//! Which constants and comments are about the input clock.

use crate::common::{RunOutput, TestDir};
use crate::{WRITER, look, run};

/// A top with `declarations`, whose driver runs on `clock`.
fn top(declarations: &str, clock: &str) -> String {
    format!(
        "{WRITER}module top (input clk, output lcd_e, output lcd_rs, output [7:0] lcd_data);
  wire slow;
  {declarations}
  writer w ({clock}, \"ok\", lcd_e, lcd_rs, lcd_data);
endmodule
"
    )
}

fn divider(parameters: &str, limit: &str) -> String {
    format!(
        "module divider #(parameter {parameters}) (input clk, output reg q = 0);
  integer n = 0;
  always @(posedge clk) if (n >= {limit}) begin n <= 1; q <= !q; end else n <= n + 1;
endmodule
"
    )
}

/// A unit that has no part in the LCD, with `comment` on its clock.
fn bystander(comment: &str, body: &str) -> String {
    format!(
        "module blink (input c, {comment}\n output reg led);\n{body}\n\
         always @(posedge c) led <= !led;\nendmodule\n"
    )
}

/// An empty `caveat` means that there is none.
#[track_caller]
fn assert_rate(ran: &RunOutput, rate: &str, caveat: &str) {
    let caveats = ran.caveats();
    assert_eq!(ran.inferred("clock"), format!("clk at {rate}"), "{caveats}");
    assert!(
        caveats.contains(caveat) && caveats.is_empty() == caveat.is_empty(),
        "{caveats}"
    );
}

#[test]
fn a_dividers_output_rate_is_not_the_inputs() {
    for (parameters, limit, rate, caveat) in [
        ("CLK_OUT_HZ = 100_000", "250", "50 MHz", "stated nowhere"),
        (
            "CLK_HZ = 1000",
            "27_000_000 / (2 * CLK_HZ)",
            "27 MHz",
            "the division at",
        ),
        (
            "CLK_HZ = 1000",
            "25_000_000 / CLK_HZ",
            "50 MHz",
            "stated nowhere",
        ),
        (
            "FREQ = 10_000_000",
            "100_000_000 / FREQ / 2",
            "100 MHz",
            "the division at",
        ),
        (
            "CLK_HZ = 1000, BOARD_HZ = 12_000_000",
            "BOARD_HZ / 2 / CLK_HZ",
            "12 MHz",
            "",
        ),
        (
            "F_IN = 2_000_000, F_OUT = 1000",
            "F_IN / F_OUT / 2",
            "2 MHz",
            "",
        ),
        (
            "CLK_PERIOD_US = 100",
            "25 * CLK_PERIOD_US",
            "50 MHz",
            "stated nowhere",
        ),
        (
            "TICKS_PER_SEC = 400",
            "25_000_000 / TICKS_PER_SEC",
            "50 MHz",
            "stated nowhere",
        ),
        (
            "CLK_HZ = 12_000_000",
            "500_000 / (1_000_000_000 / CLK_HZ)",
            "12 MHz",
            "",
        ),
        ("CLK_HZ = 4000", "2", "4 kHz", "rests only on CLK_HZ"),
    ] {
        let source = top("divider d (clk, slow);", "slow") + &divider(parameters, limit);
        assert_rate(&look(&source, &[]), rate, caveat);
    }
    let handed_down = "localparam CLK_HZ = 1000; divider #(CLK_HZ) d (clk, slow);";
    let source = top(handed_down, "slow") + &divider("OUT_HZ = 1", "25_000_000 / OUT_HZ");
    assert_rate(&look(&source, &[]), "50 MHz", "stated nowhere");
}

#[test]
fn the_verdict_rests_on_the_rate_before_the_divider() {
    let test_dir = TestDir::new();
    let body = "// the board's clock is 40 kHz\ndivider d (clk, slow);";
    test_dir.write(
        "top.v",
        top(body, "slow") + &divider("CLK_OUT_HZ = 10_000", "2"),
    );
    let ran = run(&test_dir, &["top.v"]).exits(1);
    assert!(ran.rules("error").contains(&"power-on-wait"));
    assert_rate(&ran, "40 kHz", "the comment at");
}

#[test]
fn a_macro_counts_where_it_is_compiled_and_used() {
    let choice = "`ifdef SIM\n`define CLK_HZ 1000\n`else\n`define CLK_HZ 12_000_000\n`endif\n";
    let source = choice.to_owned() + &top("localparam MS = `CLK_HZ / 1000;", "clk");
    assert_rate(&look(&source, &[]), "12 MHz", "");
    assert_rate(&look(&source, &["-D", "SIM"]), "1 kHz", "");
    let unused = choice.to_owned() + &top("", "clk");
    assert_rate(&look(&unused, &[]), "12 MHz", "rests only on CLK_HZ");
    let behind = choice.to_owned()
        + &top("blink b (lcd_e, );", "clk")
        + &bystander("", "localparam MS = `CLK_HZ;");
    assert_rate(&look(&behind, &[]), "50 MHz", "stated nowhere");
}

#[test]
fn a_comment_counts_only_where_it_is_about_the_input() {
    let on_clock = top("blink b (clk, );", "clk");
    let stated = on_clock.replace("writer (input clk,", "writer (input clk, // 27 MHz\n");
    let bench = "// 100 MHz system clock\nmodule bench; reg clk; top t (clk); endmodule\n";
    for (source, rate, caveat) in [
        (
            stated.clone() + &bystander("// say 50 MHz or 100 MHz", ""),
            "27 MHz",
            "rests only",
        ),
        (
            stated + &bystander("// 100 MHz", ""),
            "27 MHz",
            "gives 100 MHz",
        ),
        (
            on_clock.clone() + &bystander("// 100 MHz", ""),
            "100 MHz",
            "rests only",
        ),
        (
            on_clock.clone() + &bystander("", "// 1 s at 100 MHz"),
            "50 MHz",
            "not the 100 MHz",
        ),
        (
            top("blink b (lcd_e, );", "clk") + &bystander("// 25 MHz", ""),
            "50 MHz",
            "nowhere",
        ),
        (
            top("", "clk") + &bystander("// 100 MHz", ""),
            "50 MHz",
            "nowhere",
        ),
        (top("", "clk") + bench, "50 MHz", "nowhere"),
        (top("// the 25 MHz pixel clock", "clk"), "50 MHz", "nowhere"),
        (
            top("// 12 MHz crystal, SDRAM at 133 MHz", "clk"),
            "12 MHz",
            "rests only",
        ),
        (
            top("divider d (clk, slow); // 10 MHz", "slow") + &divider("N = 1", "N"),
            "50 MHz",
            "nowhere",
        ),
        (
            top("blink #(5) b (clk, );", "clk") + &bystander("", "parameter N = 27; // for 27 MHz"),
            "50 MHz",
            "nowhere",
        ),
    ] {
        assert_rate(&look(&source, &["--top", "top"]), rate, caveat);
    }
}

#[test]
fn the_board_and_the_top_outweigh_an_inner_units_default() {
    let inner = bystander("", "parameter CLK_HZ = 12_000_000;");
    let source = top("blink b (clk, );", "clk") + &inner;
    assert_rate(&look(&source, &[]), "12 MHz", "rests only on CLK_HZ");
    let set = source.replace("blink b", "blink #(27_000_000) b");
    assert_rate(&look(&set, &[]), "27 MHz", "");
    let commented = set.replace("top (input clk,", "top (input clk, // 100 MHz\n");
    assert_rate(&look(&commented, &[]), "100 MHz", "gives 27 MHz");

    let test_dir = TestDir::new();
    let qsf =
        "set_global_assignment -name DEVICE EP2C35F672C6\nset_location_assignment PIN_N2 -to clk";
    test_dir
        .write("top.qsf", qsf)
        .write("top.v", top("parameter CLK_HZ = 1000;", "clk"));
    assert_rate(
        &run(&test_dir, &[".", "--for", "1us"]),
        "50 MHz",
        "gives 1 kHz",
    );
}

#[test]
fn a_bus_rate_is_not_the_inputs_and_a_low_constant_is_doubted() {
    let spi = |body: &str| {
        (top("blink b (clk, );", "clk") + &bystander("", body)).replace("blink", "spi_master")
    };
    let own = spi("parameter CLK_HZ = 400_000;");
    assert_rate(&look(&own, &[]), "50 MHz", "stated nowhere");
    let input = spi("parameter CLK_HZ = 400_000, N = CLK_HZ / 1000;");
    assert_rate(&look(&input, &[]), "400 kHz", "rests only");
    let left_over = top("parameter CLK_HZ = 1000; // 50 MHz on the board", "clk");
    assert_rate(&look(&left_over, &[]), "1 kHz", "gives 50 MHz");
}

#[test]
fn a_comment_above_a_port_is_about_that_port() {
    let ports = "top (\n// 12 MHz\ninput clk,\n// 25 MHz\noutput other,\n";
    let source = top("", "clk").replace("top (input clk,", ports);
    assert_rate(&look(&source, &[]), "12 MHz", "rests only");
}

const VHDL: &str = "library ieee; use ieee.std_logic_1164.all;
entity divider is
  generic (clk_freq : natural := 1_000_000);
  port (clk : in std_logic; -- SOURCE
        q : buffer std_logic := '0'); -- 10 MHz
end;
architecture a of divider is
  signal n : natural := 0;
begin
  process (clk) begin
    if rising_edge(clk) then
      if n = 25e6 / clk_freq then n <= 0; q <= not q; else n <= n + 1; end if;
    end if;
  end process;
end;
-- Needs a system clock of 8 MHz.
library ieee; use ieee.std_logic_1164.all;
entity pen is
  port (clk : in std_logic; -- 8 MHz
        e : buffer std_logic := '0');
end;
architecture a of pen is begin e <= not e when rising_edge(clk); end;
library ieee; use ieee.std_logic_1164.all;
entity top is
  port (clk : in std_logic; e, rs : buffer std_logic; db : out std_logic_vector(7 downto 0));
end;
architecture a of top is
  component pen
    port (clk : in std_logic; -- 8 MHz
          e : buffer std_logic);
  end component;
  signal slow : std_logic;
begin
  d : entity work.divider port map (clk, slow);
  p : pen port map (clk => slow, -- 8 MHz
                    e => e);
  rs <= '0'; db <= x\"00\";
end;";

#[test]
fn vhdl_is_weighed_in_the_same_way() {
    for (comment, rate, caveat) in [
        ("", "50 MHz", "stated nowhere"),
        ("27 MHz", "27 MHz", "top.vhd:4"),
    ] {
        let test_dir = TestDir::new();
        test_dir.write("top.vhd", VHDL.replace("SOURCE", comment));
        assert_rate(&test_dir.run(&["run", ".", "--for", "1us"]), rate, caveat);
    }
}
