// A Verilator harness that only toggles the clock, with no checks. Its argument is the time to
// simulate, in milliseconds; one millisecond at 50 MHz has 100,000 clock edges.

#include <cstdlib>

#include "Vrefresh.h"

int main(int argc, char** argv) {
  if (argc < 2) return 1;
  VerilatedContext context;
  Vrefresh top{&context};
  for (long edges = 100000 * std::atol(argv[1]); edges > 0; --edges) {
    top.clk_50mhz = !top.clk_50mhz;
    top.eval();
  }
  top.final();
}
