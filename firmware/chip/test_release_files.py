"""The release's pieces for dfu-util, written to the addresses in their names."""

import unittest

from bench import IMAGES, Board
from stm32f4.flash import BASE
from stm32f4.peripheral import F405, F411


class Pieces(unittest.TestCase):
    def test_each_image_starts_from_its_pieces_and_spares_the_store(self):
        images = sorted(IMAGES.glob("*.elf"))
        self.assertEqual(len(images), 5)
        for image in images:
            variant, store = (F411, range(16 << 10, 128 << 10)) if "f411" in image.name else (F405, range(512 << 10, 1 << 20))
            board = Board(variant, image.name)
            board.chip.core.mem_write(BASE, b"\xff" * (512 << 10))
            for piece in IMAGES.glob(f"{image.stem}-0x*.bin"):
                start, data = int(piece.stem[-8:], 16) - BASE, piece.read_bytes()
                self.assertTrue(start + len(data) <= store.start or start >= store.stop, piece.name)
                board.chip.core.mem_write(BASE + start, data)
            board.power_on()
            self.assertEqual(board.send(["$I"]), ["ok"], image.name)
