# shellcheck shell=bash
# Sourced from the project's root: gets Debian packages, and Rust for another architecture.

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

need_packages() {
  if ! dpkg-query --status "$@" 2>&1 | grep -c '^Status: install ok installed' | grep -qx $#; then
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-remove --no-install-recommends "$@"
  fi
}

# unpack_packages FOLDER PACKAGE...: unpacks them, with what this machine lacks for them, and installs nothing.
# The package lists are private, so the machine gets no foreign architecture.
unpack_packages() {
  local folder=$1 work=$PWD/target/apt wanted=("${@:2}") native=() name lacking
  [ ! -d "$folder" ] || return 0
  local apt=(apt-get -qq -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache" -o APT::Sandbox::User=root
    -o "APT::Architectures=$(dpkg --print-architecture),arm64,armhf")
  rm -rf "$work/debs" "$folder.part"
  mkdir -p "$work"/{lists/partial,cache,debs} "$folder.part"
  "${apt[@]}" update
  for name in "${wanted[@]}"; do [[ $name == *:* ]] || native+=("$name"); done
  mapfile -t lacking < <("${apt[@]}" install --simulate --no-install-recommends "${native[@]}" | awk '$1 == "Inst" { print $2 }')
  (cd "$work/debs" && "${apt[@]}" download "${wanted[@]}" "${lacking[@]}")
  find "$work/debs" -name '*.deb' -exec dpkg --extract {} "$folder.part" \;
  mv "$folder.part" "$folder"
}

# use_toolchain ARCHITECTURE: sets RUST_TARGET, and what cargo needs to build and run programs for it.
use_toolchain() {
  local gnu emulator
  case $1 in
    amd64) RUST_TARGET=x86_64-unknown-linux-gnu gnu=x86_64-linux-gnu emulator=qemu-x86_64 ;;
    arm64) RUST_TARGET=aarch64-unknown-linux-gnu gnu=aarch64-linux-gnu emulator=qemu-aarch64 ;;
    armhf) RUST_TARGET=armv7-unknown-linux-gnueabihf gnu=arm-linux-gnueabihf emulator=qemu-arm ;;
    *) echo "$1 is not an architecture of this package; use amd64, arm64 or armhf" >&2 && return 2 ;;
  esac
  [ "$1" != "$(dpkg --print-architecture)" ] || return 0

  need_packages qemu-user "gcc-${gnu//_/-}" "libc6-dev-$1-cross"
  local prefix=CARGO_TARGET_${RUST_TARGET//-/_}
  export "${prefix^^}_LINKER=$gnu-gcc" "${prefix^^}_RUNNER=$emulator -L /usr/$gnu"
  [ ! -d "$(rustc --print target-libdir --target "$RUST_TARGET")" ] || return 0
  local rust=$PWD/target/debian-rust
  unpack_packages "$rust" rustc-web libstd-rust-web-dev:{"$(dpkg --print-architecture)",arm64,armhf}
  LD_LIBRARY_PATH=$rust/usr/lib/$(gcc -dumpmachine):$rust/usr/lib
  export RUSTC=$rust/usr/bin/rustc LD_LIBRARY_PATH
}
