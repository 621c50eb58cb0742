"""The unmodified images. What is expected comes from docs/board.md and the data sheets."""

import re
import subprocess
import unittest
import zlib

from unicorn.arm_const import UC_ARM_REG_SP

from bench import EMERGENCY_STOP, ROOT, Bench
from stm32f4.chip import RAM, RAM_BYTES
from stm32f4.flash import BASE
from stm32f4.peripheral import F405, F411

OUTPUTS = [3, 5, 6, 7, 8, 9, 10, 12, 13, 14, 15]
COOLANT = 5


class EitherChip:
    def start(self, **options):
        self.bench = Bench(self.variant, **options)
        self.chip = self.bench.chip
        self.addCleanup(self.bench.close)
        return self.bench

    def tearDown(self):
        self.assertEqual(self.bench.world.complaints, set())

    def assert_outputs_low(self):
        self.assertEqual([self.chip.b.output(pin) for pin in OUTPUTS], [False] * len(OUTPUTS))

    def test_clocks_pins_and_the_emergency_stop(self):
        bench = self.start()
        bench.power_on()
        self.assertEqual(self.chip.clocks.core_hertz, self.hertz)
        self.assert_outputs_low()
        bench.ok("$824=6000")
        bench.ok("M8", "M113 S1500", "#1100=1", "G4 P0")
        self.chip.run(0.1)
        self.assertEqual([pin for pin in OUTPUTS if self.chip.b.output(pin)], [COOLANT, 10, 12])
        self.assertEqual((self.chip.a.function(6), self.chip.timer3.hertz()), (2, 5000))
        self.assertAlmostEqual(self.chip.timer3.duty(), 0.25, 3)
        del self.chip.a.driven[EMERGENCY_STOP]
        bench.until(lambda: bench.has_heard("emergency stop"), 0.02)
        self.assert_outputs_low()
        self.assertEqual(self.chip.timer3.duty(), 0)

    def run_job(self, program, machine, most_stack, buttons, **options):
        bench, program = self.start(**options), ROOT / program
        bench.power_on()
        bench.ok(f"$800={['lathe', 'mill'].index(machine)}")
        self.chip.times_masked = 0
        bench.upload("part", program.read_bytes())
        bench.ok("$F=part")
        bench.until(lambda: bench.has_heard("Pgm End"))
        run = [ROOT / "target/debug/turnmill", "run", program, "--machine", machine, "--post", "grbl"]
        sent = bench.to_controller.translate(None, b"?!\x18").splitlines()
        host = subprocess.check_output(run, stderr=subprocess.DEVNULL).splitlines()
        self.assertEqual([line for line in sent if line != b"G4 P0" and line[:1] != b"$"], host)
        self.assertEqual(self.chip.times_masked, 0)
        bench.ok(*buttons)
        print(f"\n{self.variant.name} {options.get('kind', 'whole')}: {bench.used_stack()} bytes of stack used")
        self.assertLess(bench.used_stack(), most_stack)

    def test_a_job_gives_the_hosts_blocks_and_masks_no_interrupt(self):
        self.run_job("macros/bracket.nc", "mill", 56 * 1024, ["G10 L20 P0 X0", "G92.1"])

    def test_uploads_outlast_a_page_change_and_a_restart(self):
        bench = self.start()
        bench.power_on()
        bench.ok("$V#500=42")
        for round in range(self.uploads):
            text = f"(ROUND {round})\n".encode() * (self.program_bytes // 10)
            bench.upload("big", text)
            if round == self.uploads - 2:
                # What a running board has cached is gone, and the page is nearly full.
                self.assertEqual(self.chip.flash.erased, [])
                instructions = bench.power_on()
        self.assertEqual(self.chip.flash.erased, self.first_page)
        self.assertEqual((self.chip.watchdog_resets, self.chip.usart1.overruns, self.chip.usart2.overruns), (0, 0, 0))
        print(f"\n{self.variant.name}: {instructions} instructions to start")
        self.assertLess(2 * instructions, self.hertz, "a second at two cycles each")
        bench.power_on()
        bench.ok("$V", "$F")
        self.assertTrue(bench.has_heard("$V#500=42") and bench.has_heard(f"CRC:{zlib.crc32(text):08X}"))

    def test_a_dead_crystal_leaves_the_pins_safe_and_is_told(self):
        bench = self.start(crystal_works=False)
        self.chip.reset()
        self.chip.run(0.2)
        self.assert_outputs_low()
        bench.power_on()
        self.assertTrue(bench.has_heard("crystal"))
        self.assertEqual(bench.send(["G0 Z1."]), ["error:9"])
        bench.ok("$X", "G0 Z1.")

    def test_a_stack_that_runs_out_stops_the_machine_and_restarts(self):
        bench = self.start()
        bench.power_on()
        bench.ok("M8", "G4 P0")
        bench.until(lambda: self.chip.b.output(COOLANT))
        self.assertLess(self.chip.word(BASE), RAM + RAM_BYTES, "the statics lie above the stack")
        self.chip.core.reg_write(UC_ARM_REG_SP, RAM - 256)
        bench.until(lambda: bench.to_controller.endswith(b"!"), 0.1)
        self.assert_outputs_low()
        bench.until(lambda: self.chip.watchdog_resets and bench.has_heard("after a crash"))

    def test_another_firmwares_bytes_are_named_and_can_be_erased(self):
        bench = self.start()
        self.chip.core.mem_write(self.store, bytes(self.chip.core.mem_read(BASE + 0x20000, 20_000)))
        bench.power_on()
        self.assertTrue(bench.has_heard("$RST=*"))
        bench.ok("$RST=*", "$X", "$V#500=1")

    def test_a_version_1_store_opens(self):
        bench = self.start()
        self.chip.core.mem_write(self.store, (ROOT / "firmware/tests/board/version-1.flash").read_bytes())
        bench.power_on()
        bench.ok("$V", "$F^part")
        self.assertEqual(bench.heard[:4], ["$V#500=1.5", "$VG55.z=-20", "$Vtool2.radius=3", "$Vprobe.length=3"])


class OnF405(EitherChip, unittest.TestCase):
    variant, hertz, store, first_page = F405, 168e6, BASE + 512 * 1024, [8]
    uploads, program_bytes = 3, 43_500


class OnF411(EitherChip, unittest.TestCase):
    variant, hertz, store, first_page = F411, 100e6, BASE + 16 * 1024, [1, 2, 3]
    uploads, program_bytes = 4, 13_000

    def assert_left_out(self, line):
        sent = len(self.bench.to_controller)
        self.assertEqual(self.bench.send([line]), ["error:20"])
        self.assertTrue(self.bench.has_heard("E117"))
        self.assertNotIn(b"X", self.bench.to_controller[sent:])

    def test_a_siemens_mill_runs_its_job_and_refuses_grbls_codes(self):
        self.run_job("macros/ellipse.mpf", "mill", 36 * 1024, ["$VG54.x=1"], kind="siemens-mill")
        self.assert_left_out("G10 L20 P0 X0")

    def test_a_fanuc_lathe_runs_its_job_and_does_not_pass_for_linuxcnc(self):
        self.run_job("firmware/chip/pin.nc", "lathe", 36 * 1024, ["$VG54.z=1"], kind="fanuc-lathe")
        self.bench.ok("G0 X50. Z50.", "G4 P0", "$861=4")
        self.assert_left_out("G0 X40. Z40.")

    def test_the_dfu_recipe_leaves_at_the_vector_table(self):
        self.start()
        address = int(re.search(r"-s (\w+):leave", (ROOT / "docs/board.md").read_text())[1], 16)
        self.assertEqual((self.chip.word(address) >> 24, self.chip.word(address + 4) >> 24), (RAM >> 24, BASE >> 24))
