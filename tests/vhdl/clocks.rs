//! Clock edges as an FPGA has them: none at power-on, and one for a clock and all its copies.

use super::*;

#[test]
fn a_derived_clock_has_no_edge_at_power_on() {
    // Neither clock ever changes. Each bit of `hit` is one way to test for an edge.
    let body = r#"signal still : std_logic := '0'; signal low, high, by_process : std_logic;
        signal hit : std_logic_vector(5 downto 0) := "000000"; signal now, ps : bit;
        begin low <= still; high <= not still; process (still) begin by_process <= not still; end process;
        process (low) begin if low'event and low = '0' then hit(0) <= '1'; end if; end process;
        process (high) begin if not high'stable and high = '1' then hit(1) <= '1'; end if; end process;
        process begin wait until high = '1'; hit(2) <= '1'; end process;
        process begin loop wait until low'event and low = '0'; hit(3) <= '1'; end loop; end process;
        hit(4) <= '1' when high'event and high = '1';
        hit(5) <= '1' when rising_edge(by_process);
        text <= x"41" & "01" & hit;"#;
    assert_clean(run(&top("", body), &[]), "A@");
}

/// `a` counts from 0 to 3 on `clk`, and `b` follows it on `late`. The second character is `1` while
/// `b` is always a cycle behind, as in an FPGA.
fn pipeline(copy: &str) -> String {
    let units = format!(
        "{IEEE} entity pass is port (i : in std_logic; o : out std_logic); end; \
         architecture rtl of pass is begin o <= i; end; \
         {IEEE} entity stage is port (c : in std_logic; d : in integer; q : out integer := 0); end; \
         architecture rtl of stage is begin process (c) variable v : integer := 0; begin \
         if rising_edge(c) then v := d; end if; q <= v; end process; end; "
    );
    let body = format!(
        r#"signal a, b, count : integer := 0; signal one, late : std_logic; signal open_gate : std_logic := '1';
        signal pair : std_logic_vector(0 to 1); signal behind : std_logic := '1'; begin {copy}
        count <= a + 1 when a < 3 else 3;
        first : entity work.stage port map (clk, count, a);
        process (late) begin if rising_edge(late) then b <= a; end if; end process;
        process (clk) begin if falling_edge(clk) and a = 2 and b /= 1 then behind <= '0'; end if; end process;
        text <= x"41" & "0011000" & behind;"#
    );
    units + &top("", &body)
}

#[test]
fn a_copy_of_a_clock_is_the_same_clock() {
    for copy in [
        "one <= not clk; late <= not one;",
        "p : entity work.pass port map (clk, one); g : BUFG port map (I => one, O => late);",
        "pair(0) <= clk and open_gate; process (pair) begin late <= pair(0); end process;",
    ] {
        assert_clean(run(&pipeline(copy), &[]), "A1");
    }
}

#[test]
fn a_divided_clock_sees_the_new_values_beside_a_copied_one() {
    let body = r#"signal copy : std_logic; signal slow : std_logic := '0';
        signal a, b : std_logic_vector(7 downto 0) := x"30"; begin copy <= clk;
        a <= x"31" when rising_edge(clk); slow <= '1' when rising_edge(copy);
        b <= a when rising_edge(slow); text <= a & b;"#;
    assert_clean(run(&top("", body), &[]), "11");
}
