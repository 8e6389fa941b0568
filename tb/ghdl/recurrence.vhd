-- Proves that a design has come back to an earlier state, so that nothing new can follow.
--
-- In the adapted copies, each architecture and each process with variables enrols as a witness.
-- At every event on `look`, a witness either copies its state or says whether it equals the copy.

package lcdsim_recurrence is
  signal look : boolean := false;

  shared variable copying   : boolean := false;
  shared variable witnesses : natural := 0;
  shared variable agreeing  : natural := 0;

  impure function enrol return boolean;
  procedure agree;
end package;

package body lcdsim_recurrence is
  impure function enrol return boolean is
  begin
    witnesses := witnesses + 1;
    return true;
  end function;

  procedure agree is
  begin
    agreeing := agreeing + 1;
  end procedure;
end package body;

library ieee;
use ieee.std_logic_1164.all;
use work.lcdsim_link.all;
use work.lcdsim_recurrence.all;

entity lcdsim_prover is
  generic (settings : link_settings);
  port (clock : in std_ulogic);
end entity;

architecture behaviour of lcdsim_prover is
  signal strobe      : std_ulogic := 'Z';
  -- Whether a pulse of the strobe could fire the trigger.
  signal may_trigger : boolean := true;

  function allows_trigger(nets : net_levels) return boolean is
  begin
    for i in nets'range loop
      if i /= settings.strobe and settings.pattern(i) /= 'Z'
        and to_x01(nets(i)) = not settings.pattern(i) then
        return false;
      end if;
    end loop;
    return settings.pattern /= net_levels'(others => 'Z');
  end function;
begin
  strobe      <= pins(settings.strobe);
  may_trigger <= allows_trigger(pins);

  process
    variable round, round_end, copied_at : time;
    variable pulsing                     : boolean;

    -- The witnesses are always polled just after the clock has fallen, when every signal has
    -- settled.
    procedure poll_witnesses(to_copy : boolean) is
    begin
      wait until clock = '0';
      wait for 1 ps;
      copying  := to_copy;
      agreeing := 0;
      look     <= not look;
      wait on look;
      wait for 0 ps;
    end procedure;
  begin
    if witnesses = 0 or settings.half_period = 0 ps then
      wait;
    end if;
    wait until not inputs_pending;

    -- Rounds grow with the run, so that every period is reached. While the strobe pulses, the state
    -- is compared once a pulse. Otherwise it is compared in every cycle, and so only for a small
    -- share of the round.
    search : loop
      round     := settings.heartbeat + now / 2;
      round_end := now + round;
      wait until falling_edge(strobe) for round / 4;
      pulsing := strobe'event;
      poll_witnesses(to_copy => true);
      copied_at := now;
      while now < round_end loop
        if pulsing then
          wait until falling_edge(strobe) for round_end - now;
        elsif now - copied_at > round / 16 then
          wait for round_end - now;
        end if;
        poll_witnesses(to_copy => false);
        -- What a device drives or sets depends on the device's state too.
        exit search when agreeing = witnesses
          and not may_trigger and may_trigger'last_event > now - copied_at
          and not inputs_pending and inputs_pending'last_event > now - copied_at
          and wake_levels'last_event > now - copied_at;
      end loop;
    end loop;

    if pins'last_event > now - copied_at then
      send('I');
    else
      send('R', work.lcdsim_fpga.picoseconds(now - copied_at));
    end if;
    wait;
  end process;
end architecture;
