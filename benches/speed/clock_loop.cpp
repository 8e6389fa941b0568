// A bare clock loop with no checks, for as many milliseconds as the argument says.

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
