entity undeclared is
end entity;

architecture rtl of undeclared is
  signal s : bit;
begin
  s <= no_such_signal;
end architecture;
