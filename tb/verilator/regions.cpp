void Vsocket___024root___eval(Vsocket___024root* root) {
  IData passes = 0U;
  Vsocket___024root___eval_sample(root);
  bool has_work = Vsocket___024root___eval_ico(root, true);
  while (has_work) {
    if (passes > 10000U) VL_FATAL_MT("", 0, "", "the design's logic did not converge");
    ++passes;
    has_work = Vsocket___024root___eval_ico(root, false);
  }
  // Each call tells whether its region had work. A region runs only when all those before it have
  // none left.
  while (Vsocket___024root___eval_act(root) || Vsocket___024root___eval_inact(root) ||
         Vsocket___024root___eval_nba(root) || Vsocket___024root___eval_obs(root) ||
         Vsocket___024root___eval_react(root)) {
    if (passes > 10000U) VL_FATAL_MT("", 0, "", "the design's logic did not converge");
    ++passes;
  }
  Vsocket___024root___eval_postponed(root);
}
