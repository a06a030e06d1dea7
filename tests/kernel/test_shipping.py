"""The files that docs/shipping.md lists are enough, with no package and a read-only root."""

import re
from pathlib import Path

from guest import CONFIG, KD25, KEY_CHIP, PANEL, Installed, as_user, attempt, board, run, wait_until, wire

PAGE = Path("source/docs/shipping.md").read_text()
DIGIT = "[field.main]\ncells = [{ a = 'D1', b = 'D2', c = 'D3', d = 'D4', e = 'D6', f = 'D7', g = 'D8' }]"


class Shipping(Installed):
    def test_the_listed_files_show_text_and_hear_a_key(self):
        run("install -D /usr/bin/segmentd source/target/release/segmentd")
        Path("source/segmentd.toml").write_text(KEY_CHIP + DIGIT)
        run("dpkg --purge segmentd")
        run("userdel segmentd-screens; userdel segmentd; groupdel segmentd; chgrp root /dev/spidev* /dev/gpiochip*")
        self.assertNotEqual(attempt("getent group segmentd").returncode, 0)

        files = re.findall(r"^\| `(\S+)`[^|]*\| `(/\S+)` \|$", PAGE, re.MULTILINE)
        self.assertIn(("segmentd.toml", str(CONFIG)), files)
        self.addCleanup(run, "dpkg --install segmentd.deb && usermod --append --groups segmentd member")
        for source, place in files:
            run(f"install -D --mode {755 if '/bin/' in place else 644} source/{source} {place}")
        run(re.findall(r"```sh\n(systemd-sysusers.*?)```", PAGE, re.DOTALL)[0])
        run("usermod --append --groups segmentd member")

        # What a boot does.
        run("systemctl daemon-reload; systemctl reload dbus; udevadm control --reload")
        run("udevadm trigger --settle --subsystem-match=spidev --subsystem-match=gpio --subsystem-match=misc")
        run("journalctl --relinquish-var && mount -t tmpfs tmpfs /tmp && mount -o remount,ro /")
        self.addCleanup(run, "mount -o remount,rw / && umount --lazy /tmp")
        self.assertIn("Read-only", attempt("touch /etc/new /var/new").stdout)
        run("systemctl start segmentd")

        heard = self.hear_signals("member")
        wire()
        run(as_user("member", f"busctl call {PANEL} io.segmentd1.Display SetText ss main 7"))
        # A 7 is the strokes a, b and c, which are the frame's first three bits.
        self.assertIn("e0" + "00" * 8, [event[3][:18] for event in wire() if event[0] == "spi"])
        board("keys", KD25)
        wait_until(lambda: "pin-seven" in heard.read_text())
        run("systemctl reload segmentd")
