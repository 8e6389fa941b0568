// One time step of the design, for releases of Verilator after 5.050.
//
// Earlier releases generate this function. Later ones generate one for each scheduling region of
// IEEE 1800, and call them from their runtime through virtual methods, where the symbolic model
// cannot follow. This file is appended to their code.

void Vsocket___024root___eval(Vsocket___024root* root) {
  const int max_passes = 10000;
  int passes = 0;
  Vsocket___024root___eval_sample(root);
  while (passes < max_passes && Vsocket___024root___eval_ico(root, passes == 0)) {
    ++passes;
  }
  // Each call tells whether its region had work. A region runs only when all those before it have
  // none left.
  while (passes < max_passes &&
         (Vsocket___024root___eval_act(root) || Vsocket___024root___eval_inact(root) ||
          Vsocket___024root___eval_nba(root) || Vsocket___024root___eval_obs(root) ||
          Vsocket___024root___eval_react(root))) {
    ++passes;
  }
  if (passes == max_passes) {
    VL_FATAL_MT("", 0, "", "the design's logic did not converge");
  }
  Vsocket___024root___eval_postponed(root);
}
