//! An HDL design: its sources, units and ports, and the role of each port.
