// Shows a frequency, dims the backlight, then shows the name of each key.
// Run it with: npm install --omit=dev --omit=optional && node panel.js
import dbus from "dbus-next";

const panel = await dbus.systemBus().getProxyObject("io.segmentd1", "/io/segmentd1");
const display = panel.getInterface("io.segmentd1.Display");
const lights = panel.getInterface("io.segmentd1.Lights");
const keypad = panel.getInterface("io.segmentd1.Keypad");

keypad.on("KeyPressed", (/** @type {string} */ key) => display.SetText("main", key).catch(console.error));
await display.SetText("main", "87.9");
await lights.SetBrightness("backlight", 0.25, 300);
