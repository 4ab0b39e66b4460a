"""Drives NAME_fifo with cocotbext-axi's stream source and sink under Icarus.

usage: fifo.py NAME.json
"""

import json
import os
import random
import sys
from pathlib import Path
from typing import Any

import cocotb
from buses import pauses, run
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource


@cocotb.test(timeout_time=500_000)
@cocotb.parametrize(periods=[(4, 14), (14, 4), (10, 10)])
async def words_keep_their_order_and_their_flags(dut: Any, periods: tuple[int, int]) -> None:
    manifest = json.loads(Path(os.environ["MANIFEST"]).read_text())
    prefixes = ["wr_", "rd_"] if manifest["spec"].get("fifo-clocks") == 2 else ["", ""]
    clocks = [getattr(dut, f"{prefix}clk_i") for prefix in prefixes]
    resets = [getattr(dut, f"{prefix}rst_ni") for prefix in prefixes]
    for side in range(len(set(prefixes))):
        resets[side].value = 0
        Clock(clocks[side], periods[side]).start(start_high=False)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), clocks[0], resets[0], False)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), clocks[1], resets[1], False)
    source.set_pause_generator(pauses(1))
    sink.set_pause_generator(pauses(2))
    for clock in clocks:
        await ClockCycles(clock, 3)
    for reset in resets:
        reset.value = 1

    rng = random.Random(0)
    for error, flags in [(0, 0b00), (0b100, 0b01), (0b101, 0b10)]:
        dut.inject_i.value = error
        words = [rng.randbytes(manifest["data_bits"] // 8) for _ in range(50)]
        for word in words:
            await source.send(word)
        for word in words:
            frame = await sink.recv()
            assert frame.tuser == flags
            assert frame.tdata == word or flags == 0b10


if __name__ == "__main__":
    sys.exit(run(Path(sys.argv[1]).resolve(), "fifo", Path(__file__).stem))
