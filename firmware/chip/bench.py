"""A board's image on the modelled chip, with a sender on its first port."""

import os
import subprocess
import zlib
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path

from stm32f4.chip import PAINT, RAM, Chip
from stm32f4.flash import BASE
from stm32f4.peripheral import Variant, World

ROOT = Path(__file__).resolve().parents[2]
IMAGES = Path(os.environ.get("TURNMILL_IMAGES", ROOT / "target/firmware"))
# A real core takes one or two. A slower one is harder on the firmware, and quicker to model.
CYCLES_PER_INSTRUCTION = 16
WINDOW = 127
EMERGENCY_STOP = 5


class Board:
    def __init__(self, variant: Variant, image: str, crystal_works: bool = True) -> None:
        self.world = World(variant, crystal_works)
        self.chip = Chip(self.world, CYCLES_PER_INSTRUCTION)
        self.chip.load(IMAGES / image)
        self.chip.usart1.listener = self._hear
        self.heard: list[str] = []
        self.replies: list[str] = []
        self._line = bytearray()

    def _hear(self, byte: int) -> None:
        self._line.append(byte)
        if byte == ord("\n"):
            line = self._line.decode().strip()
            self._line.clear()
            self.heard.append(line)
            if line == "ok" or line.startswith("error:"):
                self.replies.append(line)

    def until(self, done: Callable[[], object], seconds: float = 30) -> None:
        self.chip.run(seconds, done)
        assert done(), f"still waiting; heard {self.heard[-5:]}"

    def has_heard(self, text: str) -> bool:
        return any(text in line for line in self.heard)

    def power_on(self) -> int:
        """Returns the instructions up to the banner."""
        start = self.chip.instructions
        self.heard.clear()
        self.chip.reset()
        self.until(lambda: self.has_heard("Grbl"))
        instructions = self.chip.instructions - start
        self.chip.run(0.2)
        return instructions

    def send(self, lines: Iterable[str]) -> list[str]:
        """Sends by counting characters, and asks for the status while it waits. Returns the replies."""
        self.heard.clear()
        self.replies.clear()
        unanswered: deque[int] = deque()
        count = 0

        def await_reply() -> None:
            answered = count - len(unanswered)
            for _ in range(150):
                self.chip.run(0.2, lambda: len(self.replies) > answered)
                if len(self.replies) > answered:
                    unanswered.popleft()
                    return
                self.chip.usart1.send_to_chip(b"?")
            raise AssertionError(f"no reply; heard {self.heard[-5:]}")

        for line in lines:
            while unanswered and sum(unanswered) + len(line) >= WINDOW:
                await_reply()
            self.chip.usart1.send_to_chip(f"{line}\n".encode())
            unanswered.append(len(line) + 1)
            count += 1
        while unanswered:
            await_reply()
        return self.replies

    def ok(self, *lines: str) -> None:
        assert set(self.send(lines)) == {"ok"} and not self.has_heard("ALARM"), [line for line in self.heard if line[:1] not in "o<"][:5]

    def upload(self, name: str, text: bytes) -> None:
        # Two lines fit the window, so that one is on the wire while the other is written.
        pieces = (f"$F:{text[at : at + 29].hex()}" for at in range(0, len(text), 29))
        self.ok(f"$F+{name} {len(text)} {zlib.crc32(text):x}", *pieces)

    def used_stack(self) -> int:
        return self.chip.word(BASE) - RAM - self.unused_stack()

    def unused_stack(self) -> int:
        stack = bytes(self.chip.core.mem_read(RAM, self.chip.word(BASE) - RAM))
        return len(stack) - len(stack.lstrip(PAINT))


class Bench(Board):
    """In front of the model of grbl."""

    def __init__(self, variant: Variant, crystal_works: bool = True, kind: str = "") -> None:
        super().__init__(variant, f"board-{variant.name}{kind and '-' + kind}.elf", crystal_works)
        self.chip.a.driven[EMERGENCY_STOP] = False
        self.chip.usart2.listener = self._pass_on
        self.to_controller = bytearray()
        self._passed_on = 0
        self._controller = subprocess.Popen(ROOT / "target/debug/controller", stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def close(self) -> None:
        self._controller.communicate()

    def _pass_on(self, byte: int) -> None:
        self.to_controller.append(byte)
        if byte in b"\n?!~\x18" or byte >= 0x80:
            assert self._controller.stdin and self._controller.stdout
            print(self.to_controller[self._passed_on :].hex(" "), file=self._controller.stdin, flush=True)
            self._passed_on = len(self.to_controller)
            self.chip.usart2.send_to_chip(bytes.fromhex(self._controller.stdout.readline()))
