-- A synthesisable driver for an HD44780 character LCD. Part of lcdsim (MIT licence).
--
-- After reset it initialises the LCD: two lines, cleared, display on, no cursor. Then it takes one
-- byte on each rising clock edge at which `valid_i` and `ready_o` are both high, and sends it as an
-- instruction (`rs_i` = '0') or a character (`rs_i` = '1').
--
-- Every transfer has the same shape:
--
--   state        Idle | Setup | Pulse | Hold | Wait | Idle
--   RS, R/W, DB  -----<=========== steady ==============
--   E            _____________/-------\_________________
--
-- A 4-bit bus goes through Setup, Pulse and Hold twice for each byte, high half first. A driver
-- that polls replaces Wait with status reads, of the same shape, until the busy flag is 0.
--
-- lcd_driver.v is the same driver in Verilog, in the same order and with the same names.

library ieee;
use ieee.std_logic_1164.all;
use ieee.math_real.all;

entity lcd_driver is
  generic (
    CLK_HZ    : positive := 50_000_000;
    BUS_WIDTH : positive := 8;  -- 8, or 4 to use DB7-4 only
    POLL_BUSY : natural  := 0;  -- 1 reads the busy flag; 0 waits, and never raises R/W

    -- The defaults suit every common controller, even with its oscillator at the slowest 190 kHz.
    POWER_ON_US    : natural := 50_000;  -- from reset to the first write
    FIRST_WAKE_US  : natural := 5_000;   -- after the first Function set
    SECOND_WAKE_US : natural := 150;     -- after the second
    EXECUTE_US     : natural := 70;      -- after most instructions, and after a character
    CLEAR_US       : natural := 2_300;   -- after Clear Display and Return Home
    SETUP_NS       : natural := 200;     -- RS, R/W and DB are steady before E rises
    PULSE_NS       : natural := 500;     -- E is high
    HOLD_NS        : natural := 600      -- and they stay so after E falls
  );
  port (
    clk_i  : in std_logic;
    rst_ni : in std_logic;

    valid_i : in  std_logic;
    ready_o : out std_logic;
    rs_i    : in  std_logic;
    byte_i  : in  std_logic_vector(7 downto 0);

    lcd_e_o   : out   std_logic;
    lcd_rs_o  : out   std_logic;
    lcd_rw_o  : out   std_logic;
    lcd_db_io : inout std_logic_vector(7 downto 0)
  );
end entity;

architecture rtl of lcd_driver is
  constant FOUR_BIT : boolean := BUS_WIDTH = 4;
  constant POLL     : boolean := POLL_BUSY /= 0;

  -- Clock cycles in a time, rounded up: a wait may be too long but never too short. The product
  -- is a real, since 50,000 us times 50 MHz is far past what an integer holds. Synthesis works it
  -- out beforehand, so it costs no logic.
  function cycles(amount : natural; units_per_second : real) return positive is
  begin
    if amount = 0 then
      return 1;
    end if;
    return integer(ceil(real(amount) * real(CLK_HZ) / units_per_second));
  end function;

  -- Not US and NS as in the Verilog, since those names are VHDL's units of time.
  constant US_PER_S : real := 1.0e6;
  constant NS_PER_S : real := 1.0e9;

  constant POWER_ON    : positive := cycles(POWER_ON_US, US_PER_S);
  constant FIRST_WAKE  : positive := cycles(FIRST_WAKE_US, US_PER_S);
  constant SECOND_WAKE : positive := cycles(SECOND_WAKE_US, US_PER_S);
  constant EXECUTE     : positive := cycles(EXECUTE_US, US_PER_S);
  constant CLEAR       : positive := cycles(CLEAR_US, US_PER_S);
  constant SETUP       : positive := cycles(SETUP_NS, NS_PER_S);
  constant PULSE       : positive := cycles(PULSE_NS, NS_PER_S);
  constant HOLD        : positive := cycles(HOLD_NS, NS_PER_S);

  -- One timer measures them all, so it counts to their sum, which none of them exceeds.
  subtype timer_t is natural range 0 to
    POWER_ON + FIRST_WAKE + SECOND_WAKE + EXECUTE + CLEAR + SETUP + PULSE + HOLD;

  subtype byte_t is std_logic_vector(7 downto 0);

  -- The steps of initialisation. After a restart the LCD may be in 8-bit mode, in 4-bit mode, or
  -- half way through a byte. Three wake-ups bring it to 8-bit mode from any of these.
  type step_t is (
    STEP_POWER_ON, STEP_WAKE_1, STEP_WAKE_2, STEP_WAKE_3, STEP_GO_4_BIT, STEP_FUNCTION_SET,
    STEP_DISPLAY_OFF, STEP_CLEAR, STEP_ENTRY_MODE, STEP_DISPLAY_ON
  );

  function step_after(step : step_t) return step_t is
  begin
    case step is
      when STEP_POWER_ON => return STEP_WAKE_1;
      when STEP_WAKE_1   => return STEP_WAKE_2;
      when STEP_WAKE_2   => return STEP_WAKE_3;
      when STEP_WAKE_3 =>
        if FOUR_BIT then
          return STEP_GO_4_BIT;
        end if;
        return STEP_FUNCTION_SET;
      when STEP_GO_4_BIT     => return STEP_FUNCTION_SET;
      when STEP_FUNCTION_SET => return STEP_DISPLAY_OFF;
      when STEP_DISPLAY_OFF  => return STEP_CLEAR;
      when STEP_CLEAR        => return STEP_ENTRY_MODE;
      when others            => return STEP_DISPLAY_ON;
    end case;
  end function;

  function instruction_of(step : step_t) return byte_t is
  begin
    case step is
      when STEP_WAKE_1 | STEP_WAKE_2 | STEP_WAKE_3 => return x"30";
      when STEP_GO_4_BIT => return x"20";
      when STEP_FUNCTION_SET =>  -- two lines, 5x8 dots
        if FOUR_BIT then
          return x"28";
        end if;
        return x"38";
      when STEP_DISPLAY_OFF => return x"08";
      when STEP_CLEAR       => return x"01";
      when STEP_ENTRY_MODE  => return x"06";  -- the cursor moves right
      when others           => return x"0C";  -- display on, no cursor
    end case;
  end function;

  type state_t is (ST_WAIT, ST_IDLE, ST_SETUP, ST_PULSE, ST_HOLD);

  -- `_q` marks a register. The initial values are what an FPGA starts with.
  signal state_q    : state_t   := ST_WAIT;
  signal timer_q    : timer_t   := 0;              -- counts the cycles of this state, from 0
  signal step_q     : step_t    := STEP_POWER_ON;  -- the last step begun
  signal byte_q     : byte_t    := x"00";
  signal low_half_q : boolean   := false;
  signal busy_q     : std_logic := '0';            -- the busy flag as last read
  signal e_q        : std_logic := '0';
  signal rs_q       : std_logic := '0';
  signal rw_q       : std_logic := '0';

  signal initialised   : boolean;
  signal bus_width_set : boolean;
  signal clear_or_home : boolean;
  signal duration      : timer_t;
  signal db_high       : std_logic_vector(3 downto 0);
begin
  assert BUS_WIDTH = 4 or BUS_WIDTH = 8 report "BUS_WIDTH must be 4 or 8" severity failure;

  initialised <= step_q = STEP_DISPLAY_ON;
  -- Before this step every instruction is a single pulse, and the busy flag cannot be read.
  bus_width_set <= step_q >= STEP_FUNCTION_SET;
  clear_or_home <= rs_q = '0' and byte_q(7 downto 2) = "000000";

  -- How many cycles the present state lasts. Every path gives a value, or synthesis would make a
  -- latch.
  process (state_q, step_q, clear_or_home)
  begin
    case state_q is
      when ST_SETUP => duration <= SETUP;
      when ST_PULSE => duration <= PULSE;
      when ST_HOLD  => duration <= HOLD;
      when ST_WAIT =>
        if step_q = STEP_POWER_ON then duration <= POWER_ON;
        elsif step_q = STEP_WAKE_1 then duration <= FIRST_WAKE;
        elsif step_q = STEP_WAKE_2 then duration <= SECOND_WAKE;
        elsif clear_or_home then duration <= CLEAR;
        else duration <= EXECUTE;
        end if;
      when ST_IDLE => duration <= 1;
    end case;
  end process;

  -- The state machine. It acts in the last cycle of each state, and counts in the others.
  process (clk_i, rst_ni)
  begin
    if rst_ni = '0' then
      state_q    <= ST_WAIT;
      timer_q    <= 0;
      step_q     <= STEP_POWER_ON;
      byte_q     <= x"00";
      low_half_q <= false;
      busy_q     <= '0';
      e_q        <= '0';
      rs_q       <= '0';
      rw_q       <= '0';
    elsif rising_edge(clk_i) then
      if timer_q + 1 = duration then
        timer_q <= 0;
        case state_q is
          when ST_IDLE =>
            if not initialised then
              step_q     <= step_after(step_q);
              rs_q       <= '0';
              byte_q     <= instruction_of(step_after(step_q));
              low_half_q <= false;
              state_q    <= ST_SETUP;
            elsif valid_i = '1' then
              rs_q       <= rs_i;
              byte_q     <= byte_i;
              low_half_q <= false;
              state_q    <= ST_SETUP;
            end if;

          when ST_SETUP =>
            e_q     <= '1';
            state_q <= ST_PULSE;

          when ST_PULSE =>
            -- The LCD needs time to answer, so read at the end of the pulse.
            if rw_q = '1' and not low_half_q then
              busy_q <= to_x01(lcd_db_io(7));
            end if;
            e_q     <= '0';
            state_q <= ST_HOLD;

          when ST_HOLD =>
            if FOUR_BIT and bus_width_set and not low_half_q then  -- a read has two halves too
              low_half_q <= true;
              state_q    <= ST_SETUP;
            elsif rw_q = '1' and busy_q = '0' then
              rw_q    <= '0';
              state_q <= ST_IDLE;
            elsif POLL and bus_width_set then  -- read the status, or read it again
              rs_q       <= '0';
              rw_q       <= '1';
              low_half_q <= false;
              state_q    <= ST_SETUP;
            else
              state_q <= ST_WAIT;
            end if;

          when ST_WAIT =>
            state_q <= ST_IDLE;
        end case;
      else
        timer_q <= timer_q + 1;
      end if;
    end if;
  end process;

  ready_o <= '1' when state_q = ST_IDLE and initialised else '0';

  -- E comes straight from a register: the LCD would take a glitch on it for a transfer.
  lcd_e_o  <= e_q;
  lcd_rs_o <= rs_q;
  lcd_rw_o <= rw_q;

  -- Let go of the bus while R/W is high, because the LCD drives it then.
  db_high <= byte_q(3 downto 0) when low_half_q else byte_q(7 downto 4);
  lcd_db_io(7 downto 4) <= "ZZZZ" when rw_q = '1' else db_high;
  lcd_db_io(3 downto 0) <= "ZZZZ" when rw_q = '1' or FOUR_BIT else byte_q(3 downto 0);
end architecture;
