"""Builds controllers/ for a Cortex-M3, and replays a simulated run through it in an emulator.

Run it to print the firmware's size and cost:  tests/e2e/cortex.py [SCENARIO [PATH=VALUE]...]
"""

import os
import struct
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import unicorn
from elftools.elf.elffile import ELFFile
from unicorn import arm_const as arm

from harness import DATA, ROOT, SCENARIOS, ptcsim, ptcsim_json, sets

LIBRARY = sorted((ROOT / "controllers").glob("*.c"))
STRICT = ["-std=c11", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror"]
CORTEX = ["arm-none-eabi-gcc", "-mcpu=cortex-m3", "-mthumb", "-ffreestanding", *STRICT]

# What a team writes around the exported header.
ROBOT = """
#include "robot_config.h"
const ptc_config *const config = &robot_config;
ptc_limiter limiter;
ptc_motor motors[ROBOT_MOTORS];
ptc_bank banks[ROBOT_BANKS];
int16_t request[ROBOT_MOTORS], command[ROBOT_MOTORS];
uint32_t count[ROBOT_MOTORS];
uint16_t battery_mv[ROBOT_BANKS];
uint32_t time_us;
void start(void) { ptc_limiter_init(&limiter, config, motors, banks); }
void step(void) {
  ptc_inputs inputs = {time_us, request, count, battery_mv};
  ptc_limiter_tick(&limiter, &inputs, command);
}
"""
INPUTS = ["time_us", "request", "count", "battery_mv"]
OUTPUTS = ["command", "motors", "banks"]

FLASH, RAM, SIZE = 0x08000000, 0x20000000, 0x10000
RETURN = FLASH + SIZE - 4
STACK = 0x800  # bytes at the top of the RAM
PAINT = b"\xa5"


def compile_plugin(output, *sources):
    subprocess.run(["cc", "-O1", "-shared", "-fPIC", *STRICT, f"-I{ROOT}", f"-I{ROOT}/sim/control",
                    f"-I{ROOT}/controllers", "-o", output, *sources], check=True)


def export(folder, scenario, *assignments):
    ptcsim("header", scenario, *sets(*assignments), "-o", folder / "robot_config.h")
    (folder / "robot.c").write_text(ROBOT)


def record(folder, scenario, *assignments):
    """Runs the scenario under the host's build of the exported firmware; returns the summary."""
    compile_plugin(folder / "recorder.so", DATA / "firmware/recorder.c", folder / "robot.c",
                   *LIBRARY)
    plugin = sets(*assignments, "controller.kind=plugin", f"controller.plugin={folder}/recorder.so")
    return ptcsim_json("run", scenario, "--allow-plugin", "-o", folder / "plugin.h5", *plugin,
                       env={**os.environ, "RECORDING": str(folder / "ticks")})


def link(folder):
    """With no library at all, so that the link fails if the code needs any symbol of theirs."""
    subprocess.run([*CORTEX, "-Os", "-nostdlib", f"-I{ROOT}/controllers", "-e", "step",
                    f"-Wl,-Ttext={FLASH:#x},-Tdata={RAM:#x}", "-o", folder / "robot.elf",
                    folder / "robot.c", *LIBRARY], check=True)
    return folder / "robot.elf"


class Cortex:
    def __init__(self, image):
        self.cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        self.cpu.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M3)
        self.cpu.mem_map(FLASH, SIZE, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        self.cpu.mem_map(RAM, SIZE, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        self.cpu.mem_write(RAM + SIZE - STACK, PAINT * STACK)
        self.flash = self.static_ram = 0
        with open(image, "rb") as file:
            elf = ELFFile(file)
            self.symbols = {symbol.name: (symbol["st_value"], symbol["st_size"])
                            for symbol in elf.get_section_by_name(".symtab").iter_symbols()}
            for section in elf.iter_sections():
                if section["sh_addr"] >= RAM:
                    self.static_ram += section["sh_size"]
                if section["sh_addr"] and section["sh_type"] != "SHT_NOBITS":
                    self.flash += section["sh_size"]
                    self.cpu.mem_write(section["sh_addr"], section.data())

    def read(self, name):
        return self.cpu.mem_read(*self.symbols[name])

    def call(self, name, most):
        """Returns whether the function finished within about `most` instructions."""
        self.cpu.reg_write(arm.UC_ARM_REG_SP, RAM + SIZE)
        self.cpu.reg_write(arm.UC_ARM_REG_LR, RETURN | 1)
        self.cpu.emu_start(self.symbols[name][0] | 1, RETURN, count=most)
        return self.cpu.reg_read(arm.UC_ARM_REG_PC) == RETURN

    def stack_used(self):
        return len(self.cpu.mem_read(RAM + SIZE - STACK, STACK).lstrip(PAINT))


class CountingCortex(Cortex):
    """Far slower. It counts every instruction, even one that its condition skips."""

    def __init__(self, image):
        super().__init__(image)
        self.instructions = 0
        self.blocks = {}
        self.cpu.hook_add(unicorn.UC_HOOK_BLOCK, self.enter)

    def enter(self, cpu, address, size, _):
        if (address, size) not in self.blocks:
            words = iter(struct.unpack(f"<{size // 2}H", cpu.mem_read(address, size)))
            count = 0
            for word in words:
                count += 1
                if word >= 0xE800:  # the first half of a 32-bit instruction
                    next(words)
            self.blocks[address, size] = count
        self.instructions += self.blocks[address, size]


@dataclass
class Replay:
    flash: int  # bytes of code, tables and configuration
    ram: int  # bytes of state, inputs, outputs and stack
    stack: int
    worst_tick: int = 0  # instructions
    ticks: int = 0
    mismatches: int = 0  # ticks after which a command, or any byte of state, was not the host's


def read_ticks(path, cortex):
    data = memoryview(path.read_bytes())
    while data:
        tick = {}
        for name in INPUTS + OUTPUTS:
            size = cortex.symbols[name][1]
            tick[name], data = bytes(data[:size]), data[size:]
        yield tick


def replay(folder, count=True):
    """A tick that comes near the costliest so far is run again on the counting emulator."""
    image = link(folder)
    quick, counting = Cortex(image), CountingCortex(image)
    assert quick.call("start", 10**7)
    state = (quick.symbols["__bss_start"][0], quick.static_ram)
    result = Replay(quick.flash, 0, 0)
    for tick in read_ticks(folder / "ticks", quick):
        for name in INPUTS:
            quick.cpu.mem_write(quick.symbols[name][0], tick[name])
        before = bytes(quick.cpu.mem_read(*state))
        if not quick.call("step", max(result.worst_tick * 15 // 16, 1) if count else 10**7):
            counting.cpu.mem_write(state[0], before)
            counting.instructions = 0
            assert counting.call("step", 10**7)
            result.worst_tick = max(result.worst_tick, counting.instructions)
            quick.cpu.mem_write(state[0], bytes(counting.cpu.mem_read(*state)))
        result.ticks += 1
        result.mismatches += any(quick.read(name) != tick[name] for name in OUTPUTS)
    result.stack = max(quick.stack_used(), counting.stack_used())
    result.ram = quick.static_ram + result.stack
    return result


def main(scenario=SCENARIOS / "match.lua", *assignments):
    with tempfile.TemporaryDirectory() as name:
        export(Path(name), scenario, *assignments)
        record(Path(name), scenario, *assignments)
        for figure, value in vars(replay(Path(name))).items():
            print(f"{figure:12}{value:8}")


if __name__ == "__main__":
    main(*sys.argv[1:])
