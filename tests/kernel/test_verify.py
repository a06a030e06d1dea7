"""`segmentctl verify` on real spidev and gpiochip devices."""

import json

from guest import CONFIG, DISPLAY_CHIP, Installed, attempt, board, wire

BARE = """
[[chip]]
model = "BU91520"
spi = "/dev/spidev0.0"
sce = "GPIO25"
inhb = "GPIO23"
key-rows = 3
"""
SDO_LINE = 'sdo = "GPIO24"\n'
KD30 = "00000002"
OBEDIENT, ABSENT = 1, 2


class Verify(Installed):
    def verify(self, config, chip, keys, flags=""):
        CONFIG.write_text(config)
        self.addCleanup(board, "chip", 0)
        board("chip", chip)
        board("keys", keys)
        wire()
        result = attempt(f"segmentctl verify --unattended --json {flags} 2> /dev/null")
        report = json.loads(result.stdout)
        self.assertEqual(result.returncode, 0 if report["confirmed"] else 1)
        inhb = [event[2] for event in wire() if event[:2] == ["gpio", "23"]]
        self.assertEqual(inhb[-1:], ["0"] if inhb else [])
        return report

    def test_the_board_confirms_its_layout_by_the_sdo_line_and_by_polling(self):
        for config in (BARE + SDO_LINE, BARE):
            report = self.verify(config, OBEDIENT, KD30)
            self.assertTrue(report["confirmed"], report)

    def test_a_wrong_length_gets_no_answer(self):
        # The board keeps its last setting, which here is the rest after a good run.
        self.verify(BARE, OBEDIENT, KD30)
        report = self.verify(BARE, OBEDIENT, KD30, "--display-bits 72,84,60,60 --control-bits 30")
        self.assertIn("no answer at all", report["finding"])

    def test_with_no_chip_attached_it_names_the_pull_up(self):
        for config in (BARE + SDO_LINE, BARE):
            self.assertIn("needs a pull-up", self.verify(config, ABSENT, 0)["finding"])

    def test_it_says_to_stop_the_service_that_has_the_pins(self):
        self.start(DISPLAY_CHIP)
        self.assertIn("sudo systemctl stop segmentd", self.verify(BARE, 0, 0)["finding"])
