library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity hasty_tb is
end entity;

-- A GHW reader has to step over signals of every kind of type to get to the pins.
architecture bench of hasty_tb is
  type state_t is (idle, busy, done);
  type memory_t is array (0 to 3) of std_logic_vector(7 downto 0);
  type grid_t is array (1 to 2, state_t) of bit;
  type rows_t is array (natural range <>) of unsigned;
  type packet_t is record
    valid   : boolean;
    payload : std_logic_vector;
  end record;
  type pins_t is record
    e, rs, rw : std_logic;
    db        : std_logic_vector(0 to 7);
  end record;

  signal state   : state_t;
  signal memory  : memory_t;
  signal grid    : grid_t;
  signal rows    : rows_t(0 to 1)(2 downto 0);
  signal packet  : packet_t(payload(3 downto 0));
  signal nothing : std_logic_vector(-1 downto 0);
  signal count   : integer := -70000;
  signal volts   : real    := 5.0;
  signal stamp   : time;
  signal title   : string(1 to 2) := "ok";
  signal clk     : std_logic := '0';
  signal board   : pins_t;
begin
  clk <= not clk after 5 us when now < 24 ms;

  lanes : for lane in 0 to 1 generate
    signal copy : std_logic;
  begin
    copy <= board.db(lane);
  end generate;

  process (board.e)
  begin
    state        <= busy;
    memory(1)    <= board.db;
    grid(2, done) <= to_bit(board.e);
    packet.valid <= not packet.valid;
    count        <= count + 9999;
    volts        <= volts - 0.1;
    stamp        <= now;
  end process;

  dut : entity work.hasty
    port map (clk_100khz => clk, lcd_e => board.e, lcd_rs => board.rs, lcd_rw => board.rw, lcd_data => board.db);
end architecture;
