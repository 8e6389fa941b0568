`define CLK_HZ 100_000
