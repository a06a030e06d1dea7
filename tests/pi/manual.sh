#!/bin/bash
# Runs in the emulated Pi: `setup`, the steps of docs/service.md, and what they do to the Pi's own SPI and GPIO.
set -euo pipefail
trap 'echo "failed at line $LINENO"; journalctl -u segmentd -n 12 --no-pager' ERR
config=/etc/segmentd/segmentd.toml tracing=/sys/kernel/tracing

expect() {
  [[ $2 == *"$3"* ]] || { printf '%s: wanted "%s" in:\n%s\n' "$1" "$3" "$2" && false; }
  echo "ok: $1"
}

# From GPFSEL: 0 is an input, 1 an output, and 4 SPI.
functions() {
  for pin; do printf %d $(($(busybox devmem $((0x3f200000 + 4 * (pin / 10)))) >> pin % 10 * 3 & 7)); done
}

level() {
  echo $(($(busybox devmem 0x3f200034) >> $1 & 1))
}

# The bytes and SCE's levels since the last call, with the first bit on the wire highest.
wire() {
  sed -n 's/.*spi_transfer_start.* tx=\[\([^]]*\)\].*/\1/p; s/.*gpio_value: 537 set \(.\)/SCE=\1/p' $tracing/trace |
    tr -d - | xargs
  : > $tracing/trace
}

uname -r
modprobe -a spi-bcm2835 spidev
dpkg --install segmentd.deb > /dev/null
useradd pi
udevadm settle
expect "no pin is driven without a config" "$(functions 23 25)" 00
expect "the service names setup" "$(systemctl start segmentd; journalctl --sync; journalctl -u segmentd)" "segmentctl setup"

# The user at setup's terminal. The glass lights once for each SYS EN and LCD ON on the wire.
answer_setup() {
  local printed='' character
  while IFS= read -r -N 1 character; do
    printed+=$character
    case $printed in
      *"How often did"*"] ") grep -c 'spi_transfer_start.*tx=\[80-20-30\]' $tracing/trace ;;
      *"Did you see"*"] ") echo y ;;
      *"?"*"] ") echo ;;
      *) continue ;;
    esac
    printf '%s\n' "$printed" >> setup.log
    printed=
  done
  printf '%s\n' "$printed" >> setup.log
}

run_setup() {
  rm -f typed setup.log
  mkfifo typed
  # shellcheck disable=SC2094
  SUDO_USER=pi script --quiet --return --command "segmentctl setup" /dev/null < typed | answer_setup > typed || { cat setup.log && false; }
}

# Both kernels would show the same.
if grep -q persist_gpio_outputs=1 /proc/cmdline; then
  date --set 2030-01-01T12:34 > /dev/null
  mv /dev/spidev0.0 /dev/aside
  install -D /dev/null /boot/firmware/config.txt
  run_setup
  expect "setup turns SPI on" "$(cat /boot/firmware/config.txt setup.log)" dtparam=spi=on$'\n'"Ready boards"
  expect "and keeps its work from the service" "$(cd /etc/segmentd && echo "<" segmentd.* ">")" "< segmentd.toml.new >"
  mv /dev/aside /dev/spidev0.0
  echo 1 > $tracing/events/spi/spi_transfer_start/enable
  run_setup
  expect "setup takes six answers" "$(grep -c '\] $' setup.log)" 6
  expect "and leaves its user in the group" "$(id pi)" segmentd
  until segmentctl status | grep -E 'main +" *12\.[0-9]{2}"'; do sleep 1; done
  systemctl stop segmentd-screens.{path,service} segmentd
  rm /etc/segmentd/*.toml
  echo 0 > $tracing/events/spi/spi_transfer_start/enable
  : > $tracing/trace
fi
adduser --quiet pi segmentd

cp segmentd.toml $config
chmod 644 $config
systemctl start segmentd
expect "doctor" "$(segmentctl doctor)" "running and healthy"
expect "SPI has its pins, and SCE and INHb are outputs" "$(functions 9 10 11 23 25)" 44411
expect "INHb is high, and SCE low" "$(level 23)$(level 25)" 10

printf 'PIN,3,4\nCOM1,1A,1E\nCOM2,1B,1F\nCOM3,1C,1G\nCOM4,1D,1DP\n' | segmentctl import - 2> /dev/null >> $config
sed -i '1i refresh-ms = 0' $config
systemctl reload segmentd
echo 1 | tee $tracing/events/{spi/spi_transfer_start,gpio/gpio_value}/enable > /dev/null
setpriv --reuid pi --regid pi --init-groups segmentctl text main 7.
# a, b, c and the point are D9, D10, D11 and D16. The rest is the BU91510's Figure 7 with FC = 011.
frames=$(printf '82 SCE=1 %s SCE=0 ' 00e100000000000060 000000000000000001 000000000000000002 000000000000000003)
expect "the bytes" "$(wire)" "${frames% }"

systemctl stop segmentd
if grep -q persist_gpio_outputs=1 /proc/cmdline; then
  expect "a released INHb stays an output" "$(functions 23)$(level 23)" 10
  expect "doctor says so" "$(segmentctl doctor || true)" "keeps a released output"
else
  expect "a released INHb is an input" "$(functions 23)" 0
  expect "doctor says so" "$(segmentctl doctor || true)" "makes a released output an input"
fi

sed -i 's/BU91510/BU91520/; s/^# sdo = "GPIO24".*/sdo = "GPIO9"/' $config
expect "MISO is refused as sdo" "$(segmentctl doctor || true)" "GPIO9 is the MISO pin"
expect "and stays with SPI" "$(functions 9)" 4

sed -i 's/^sdo = .*//; s/BU91520/BU91510/; s/"GPIO25"/37/' $config
expect "a header pin's number is refused" "$(systemctl start segmentd || journalctl -u segmentd -n 9)" "header pin 37 is GPIO26"
