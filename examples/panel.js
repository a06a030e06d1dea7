// Shows a frequency, dims the backlight, then shows the name of each key.
// Run it with: npm install --omit=dev --omit=optional && node panel.js
import { setTimeout as sleep } from "node:timers/promises";
import dbus from "dbus-next";

const bus = dbus.systemBus();

// A proxy is made from the daemon's own description, so wait until there is a daemon. It outlasts a restart.
async function findPanel() {
  for (;;) {
    try {
      return await bus.getProxyObject("io.segmentd1", "/io/segmentd1");
    } catch (error) {
      console.error(`waiting for segmentd: ${error}`);
      await sleep(1000);
    }
  }
}

const panel = await findPanel();
const display = panel.getInterface("io.segmentd1.Display");
const lights = panel.getInterface("io.segmentd1.Lights");
const keypad = panel.getInterface("io.segmentd1.Keypad");

keypad.on("KeyTapped", (/** @type {string} */ key) => display.SetText("main", key).catch(console.error));
await display.SetText("main", "87.9");
await lights.SetBrightness("backlight", 0.25, 300);
