#!/bin/sh
# Shows a frequency, dims the backlight, then shows the name of each key.
set -eu

panel() {
  interface=$1
  shift
  busctl call -- io.segmentd1 /io/segmentd1 "io.segmentd1.$interface" "$@"
}

panel Display SetText ss main 87.9
panel Lights SetBrightness sdu backlight 0.25 300

# `busctl monitor` needs root, and this does not.
segmentctl keys | while read -r _ key event; do
  if [ "$event" = pressed ]; then
    panel Display SetText ss main "$key"
  fi
done
