# shellcheck shell=bash
# Sourced from the project's root: gets Debian packages, and Rust for this or another architecture.

ARMV6_TARGET=arm-unknown-linux-gnueabihf

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

has_packages() {
  [ "$(dpkg-query --status "$@" 2>&1 | grep -c '^Status: install ok installed')" = $# ]
}

# update_lists APT-GET...: one stale source makes apt fail, though the lists of the others are then fresh.
update_lists() {
  "$@" update -qq || echo "Going on without the apt sources that failed." >&2
}

need_packages() {
  if ! has_packages "$@"; then
    update_lists as_root apt-get
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-remove --no-install-recommends "$@"
  fi
}

debian_mirror() {
  # shellcheck disable=SC2016
  apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' | sed -n 1p
}

# private_apt PROGRAM ARGUMENT...: apt-get or apt-cache with lists of its own, so the machine gets no foreign
# architecture or suite. SUITES names Debian suites to use in place of the machine's sources.
private_apt() {
  local work=$APT_LISTS/${SUITES// /+} sources=()
  mkdir -p "$work"/{lists/partial,cache,parts}
  if [ -n "$SUITES" ]; then
    # shellcheck disable=SC2086
    printf "deb $(debian_mirror) %s main\n" $SUITES > "$work/sources.list"
    sources=(-o "Dir::Etc::SourceList=$work/sources.list" -o "Dir::Etc::SourceParts=$work/parts")
  fi
  "$1" -qq -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache" -o APT::Sandbox::User=root \
    -o "APT::Architectures=$(dpkg --print-architecture),arm64" "${sources[@]}" "${@:2}"
}
: "${SUITES:=}" "${APT_LISTS:=$PWD/target/apt}"

# unpack_packages FOLDER PACKAGE...: unpacks them, with what this machine lacks for them, and installs nothing.
unpack_packages() {
  local folder=$1 wanted=("${@:2}") native=() name lacking
  [ ! -d "$folder" ] || return 0
  rm -rf "$folder".{debs,part}
  mkdir -p "$folder".{debs,part}
  update_lists private_apt apt-get
  for name in "${wanted[@]}"; do [[ $name == *:* ]] || native+=("$name"); done
  mapfile -t lacking < <(private_apt apt-get install --simulate --no-install-recommends "${native[@]}" |
    awk -v wanted=" ${wanted[*]%/*} " '$1 == "Inst" && !index(wanted, " " $2 " ") { print $2 }')
  (cd "$folder.debs" && private_apt apt-get download "${wanted[@]}" "${lacking[@]}")
  find "$folder.debs" -name '*.deb' -exec dpkg --extract {} "$folder.part" \;
  rm -r "$folder.debs"
  mv "$folder.part" "$folder"
}

is_new_enough() {
  dpkg --compare-versions "$1" ge "$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)"
}

has_rust() {
  command -v cargo > /dev/null && is_new_enough "$(rustc --version 2> /dev/null | cut -d' ' -f2)"
}

# Puts a new enough Rust on PATH: the machine's, Debian's rustc-web, or else rustup's. The last two go under target.
need_rust() {
  ! has_rust || return 0
  local rust=$PWD/target/rust host=()
  if [ ! -d "$rust" ]; then
    update_lists private_apt apt-get
    if is_new_enough "$(private_apt apt-cache show --no-all-versions rustc-web 2> /dev/null | sed -n 's/^Version: //p')"; then
      echo "Fetching Debian's rustc-web"
      unpack_packages "$rust" rustc-web cargo-web
    else
      echo "This system has no new enough rustc-web, so Rust comes from rustup.rs"
      need_packages curl
      # Left to itself, rustup takes ARMv7 on a Pi 3 or 4.
      [ "$(dpkg --print-architecture)" != armhf ] || host=(--default-host "$ARMV6_TARGET")
      curl --proto '=https' --fail --location https://sh.rustup.rs |
        RUSTUP_HOME=$rust.part CARGO_HOME=$rust.part sh -s -- -y --profile minimal --no-modify-path "${host[@]}"
      mkdir "$rust"
      mv "$rust.part"/toolchains/* "$rust/usr"
    fi
  fi
  LD_LIBRARY_PATH=$rust/usr/lib/$(gcc -dumpmachine):$rust/usr/lib
  export PATH=$rust/usr/bin:$PATH LD_LIBRARY_PATH
  has_rust || { echo "the Rust in $rust does not work, or is too old; remove that folder, and try again" >&2 && return 1; }
}

# A package that is built on one Pi should run on every other.
prefer_armv6() {
  if [ -d "$(rustc --print target-libdir --target $ARMV6_TARGET)" ] ||
    { command -v rustup > /dev/null && rustup target add $ARMV6_TARGET; }; then
    RUST_TARGET=$ARMV6_TARGET
  else
    echo "This Rust builds only for $RUST_TARGET, so the package will not run on a Pi 1 or Zero." >&2
  fi
}

# use_toolchain ARCHITECTURE: sets RUST_TARGET and CARGO_CROSS_FLAGS, and what cargo needs to build and run programs.
use_toolchain() {
  local gnu emulator libc=$1
  case $1 in
    amd64) RUST_TARGET=x86_64-unknown-linux-gnu gnu=x86_64-linux-gnu emulator=qemu-x86_64 ;;
    arm64) RUST_TARGET=aarch64-unknown-linux-gnu gnu=aarch64-linux-gnu emulator=qemu-aarch64 ;;
    # The Pi Zero and Pi 1 are ARMv6, and Debian's armhf libraries ARMv7. So this links the armel ones, statically.
    armhf) RUST_TARGET=arm-unknown-linux-gnueabi gnu=arm-linux-gnueabi emulator="qemu-arm -cpu arm1176" libc=armel ;;
    *) echo "$1 is not an architecture of this package; use amd64, arm64 or armhf" >&2 && return 2 ;;
  esac
  export RUST_TARGET CARGO_CROSS_FLAGS=
  if [ "$1" = "$(dpkg --print-architecture)" ]; then
    RUST_TARGET=$(rustc -vV | sed -n 's/^host: //p')
    [ "$1" != armhf ] || prefer_armv6
    return
  fi

  need_packages qemu-user "gcc-${gnu//_/-}" "libc6-dev-$libc-cross"
  local prefix=CARGO_TARGET_${RUST_TARGET//-/_}
  export "${prefix^^}_LINKER=$gnu-gcc" "${prefix^^}_RUNNER=$emulator -L /usr/$gnu"
  [ "$1" != armhf ] || export "${prefix^^}_RUSTFLAGS=-C target-feature=+crt-static"
  [ ! -d "$(rustc --print target-libdir --target "$RUST_TARGET")" ] || return 0
  local rust=$PWD/target/debian-rust
  unpack_packages "$rust" rustc-web rust-web-src libstd-rust-web-dev:{"$(dpkg --print-architecture)",arm64}
  LD_LIBRARY_PATH=$rust/usr/lib/$(gcc -dumpmachine):$rust/usr/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
  export RUSTC=$rust/usr/bin/rustc LD_LIBRARY_PATH
  # Debian has no standard library for ARMv6, so it is compiled too.
  [ "$1" != armhf ] || export RUSTC_BOOTSTRAP=1 CARGO_CROSS_FLAGS=-Zbuild-std=std,panic_abort
}
