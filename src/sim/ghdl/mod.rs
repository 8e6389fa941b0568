//! GHDL.
