"""A cocotb test that only drives the clock, with the usual Clock, for +ms=N milliseconds."""

import cocotb
from cocotb.clock import Clock
from cocotb.handle import HierarchyObject
from cocotb.triggers import Timer


@cocotb.test()
async def clock(dut: HierarchyObject) -> None:
    cocotb.start_soon(Clock(dut.clk_50mhz, 20, units="ns").start())
    await Timer(int(cocotb.plusargs["ms"]), units="ms")
    assert int(dut.timer.value) > 0
