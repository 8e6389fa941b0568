-- Ends after 1.5 ms, in the way that `how` chooses.
entity endings is
  generic (how : string := "finish");
end entity;

architecture bench of endings is
  signal ring : bit;
  signal spin : boolean;
begin
  ring <= not ring when spin;
  process
    variable byte : integer range 0 to 255 := 255;
  begin
    wait for 1500 us;
    if how = "finish" then
      std.env.finish;
    elsif how = "failure" then
      assert false report "wrong answer" severity failure;
    elsif how = "range" then
      byte := byte + 1;
    end if;
    spin <= true;
    wait;
  end process;
end architecture;
