//! A cut never changes the pins. Seeded designs tangle the LCD's logic with other logic, and each is
//! run as it is, and again with a check that reads every signal and so keeps it all.

use std::fmt::Write as _;
use std::ops::Range;

use super::{TestDir, assert_same_lines, run, waves};

/// The signals of the top. Three of them are DB0, RS and E.
const SIGNALS: usize = 24;

#[derive(Clone, Copy, PartialEq)]
enum Hdl {
    Verilog,
    Vhdl,
}

struct Tangle {
    hdl: Hdl,
    state: u64,
}

impl Tangle {
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005);
        self.state = self.state.wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % bound
    }

    fn either<'t>(&self, verilog: &'t str, vhdl: &'t str) -> &'t str {
        if self.hdl == Hdl::Verilog {
            verilog
        } else {
            vhdl
        }
    }

    /// Mostly a bit of a counter, so that the signals do not all depend on each other.
    fn operand(&mut self, signals: Range<usize>) -> String {
        if !signals.is_empty() && self.below(5) < 2 {
            return format!("s{}", signals.start + self.below(signals.len()));
        }
        let bit = self.below(5);
        self.either("n[#]", "n(#)").replace('#', &bit.to_string())
    }

    /// Fills in each `§` with an operand.
    fn fill(&mut self, pattern: &str, signals: &Range<usize>) -> String {
        let mut parts = pattern.split('§');
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            text += &(self.operand(signals.clone()) + part);
        }
        text
    }

    /// A statement that drives `s{target}` and the next signal, which the patterns call A and B.
    fn pair(&mut self, target: usize) -> String {
        let forms = [
            (
                "always @(posedge clk) begin A <= § ^ §; if (§) B <= § ^ ~B; end",
                "process (clk) begin if rising_edge(clk) then A <= § xor §; \
                 if § = '1' then B <= § xnor B; end if; end if; end process;",
            ),
            (
                "always @(posedge clk) case (§) 0: A <= ~§; 1: B <= ~§; endcase",
                "process begin wait until rising_edge(clk); case § is when '0' => A <= not §; \
                 when others => B <= not §; end case; end process;",
            ),
            (
                "always @(posedge clk) begin : A_block reg v; v = §; A <= v ^ §; v = v ^ §; B <= v; end",
                "process (clk) variable v : std_logic; begin if rising_edge(clk) then v := §; \
                 A <= v xor §; v := v xor §; B <= v; end if; end process;",
            ),
            (
                "always @(posedge clk) begin mix(§, §, A); mix(§, §, B); end",
                "process (clk) begin if rising_edge(clk) then mix(§, §, A); \
                 mix(o => B, i => §, j => §); end if; end process;",
            ),
            (
                "wire A_x, A_y; part A_part(clk, §, §, A_x, A_y); always @* begin A = A_x; B = A_y; end",
                "A_part : entity work.part port map (clk, §, §, A, B);",
            ),
            // The rest have no clock, and read only later signals, so that they make no loop.
            (
                "always @* begin A = §; B = 0; if (§) B = ~§; end",
                "process (all) begin A <= §; B <= '0'; if § = '1' then B <= not §; end if; end process;",
            ),
            (
                "wire A_x = § ^ §; wire A_y; xor (A_y, §, §); always @(A_x or A_y) begin A = A_x; B = A_y; end",
                "A <= § xor §; with § select B <= § when '1', '1' when others;",
            ),
        ];
        let form = self.below(forms.len());
        let first_read = if form < 5 { 0 } else { target + 2 };
        let (verilog, vhdl) = forms[form];
        let pattern = self.either(verilog, vhdl);
        let pattern = pattern.replace('A', &format!("s{target}"));
        let pattern = pattern.replace('B', &format!("s{}", target + 1));
        self.fill(&pattern, &(first_read..SIGNALS))
    }

    fn design(&mut self, keeps_all: bool) -> String {
        let names: Vec<_> = (0..SIGNALS).map(|it| format!("s{it}")).collect();
        let mut body = String::new();
        for target in (0..SIGNALS).step_by(2) {
            writeln!(body, "{}", self.pair(target)).unwrap();
        }
        if self.hdl == Hdl::Verilog {
            if keeps_all {
                body += &format!("initial $display({});", names.join(", "));
            }
            let signals = names.join(" = 0, ");
            return format!(
                "module part(input clk, i, j, output reg x = 0, output reg y = 0);
                 always @(posedge clk) begin x <= x ^ i; y <= ~j; end endmodule
                 module top(input clk, output e, rs, output [7:0] db);
                 reg {signals} = 0; reg [4:0] n = 0; always @(posedge clk) n <= n + 1;
                 task automatic mix(input i, j, output o); o = i ^ ~j; endtask
                 {body} assign db = s0, rs = s2, e = s4; endmodule"
            );
        }
        if keeps_all {
            body += &format!("assert ({}) /= '-';", names.join(" or "));
        }
        let signals = names.join(", ");
        format!(
            "library ieee; use ieee.std_logic_1164.all;
             entity part is port (clk, i, j : in std_logic; x, y : out std_logic := '0'); end;
             architecture a of part is begin
             x <= x xor i when rising_edge(clk); y <= not j when rising_edge(clk); end;
             library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
             entity top is port (clk : in std_logic; e, rs : out std_logic;
             db : out std_logic_vector(7 downto 0)); end;
             architecture a of top is signal {signals} : std_logic := '0';
             signal n : unsigned(4 downto 0) := \"00000\";
             procedure mix(i, j : std_logic; signal o : out std_logic) is begin o <= i xnor j; end;
             begin n <= n + 1 when rising_edge(clk);
             {body} db <= (0 => s0, others => '0'); rs <= s2; e <= s4; end;"
        )
    }
}

fn compare(hdl: Hdl, simulator: &str, seeds: Range<u64>) {
    let mut cuts = 0;
    for seed in seeds {
        let [cut, whole] = [false, true].map(|keeps_all| {
            let mut tangle = Tangle { hdl, state: seed };
            let test_dir = TestDir::new();
            std::fs::create_dir(test_dir.path("tmp")).unwrap();
            test_dir.write(
                tangle.either("src/top.v", "src/top.vhd"),
                tangle.design(keeps_all),
            );
            let flags = format!(
                "--sim {simulator} --clock clk=1MHz --reset none --for 200us --pin e=e --pin rs=rs \
                 --pin db=db"
            );
            let ran = run(&test_dir, &flags).exits(1);
            let is_cut = ran.stdout.contains("left out");
            assert!(!(keeps_all && is_cut), "{}", ran.stdout);
            cuts += usize::from(is_cut);
            waves(&test_dir)
        });
        assert_same_lines(&cut, &whole, &format!("seed {seed} under {simulator}"));
    }
    assert!(cuts > 0, "no instance was left out");
}

#[test]
fn a_few_tangled_designs_keep_their_pins() {
    compare(Hdl::Verilog, "icarus", 0..3);
    compare(Hdl::Vhdl, "ghdl", 0..3);
}

#[test]
#[ignore = "takes some minutes"]
fn many_tangled_designs_keep_their_pins() {
    compare(Hdl::Verilog, "icarus", 3..50);
    compare(Hdl::Verilog, "verilator", 50..56);
    compare(Hdl::Vhdl, "ghdl", 3..50);
}
