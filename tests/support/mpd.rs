//! A real MPD in a bus's folder, with no sound device. The benchmark uses this too.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::process::Stdio;

use super::bus::{Bus, Process, wait_until};

/// Ten minutes of silence.
pub fn write_track(bus: &Bus, name: &str) {
    let samples = 8000 * 600_u32;
    let format = [16, 0x1_0001, 8000, 8000, 0x8_0001]
        .map(u32::to_le_bytes)
        .concat();
    let header = [
        &b"RIFF"[..],
        &(samples + 36).to_le_bytes(),
        b"WAVEfmt ",
        &format,
        b"data",
        &samples.to_le_bytes(),
    ]
    .concat();
    std::fs::write(
        bus.path(name),
        [header, vec![128; samples as usize]].concat(),
    )
    .unwrap();
}

/// On the socket `mpd.socket`, with the passwords `sesame` and `it's`. `mixer` is `software` or `none`.
pub fn start_mpd(bus: &Bus, mixer: &str) -> Process {
    let folder = bus.path("");
    let folder = folder.display();
    let config = format!(
        "bind_to_address \"{folder}mpd.socket\"\nzeroconf_enabled \"no\"\npassword \"sesame@read,add,control\"\n\
             password \"it's@read,add,control\"\ndefault_permissions \"\"\naudio_output {{\ntype \"null\"\nname \"null\"\nmixer_type \"{mixer}\"\n}}\n"
    );
    std::fs::write(bus.path("mpd.conf"), config).unwrap();
    _ = std::fs::remove_file(bus.path("mpd.socket"));
    let mpd = Process::spawn(
        bus.command("mpd")
            .args(["--no-daemon", "--stderr", "mpd.conf"])
            .stderr(Stdio::null()),
    );
    wait_until("MPD", || {
        UnixStream::connect(bus.path("mpd.socket")).is_ok()
    });
    mpd
}

/// Gives MPD's answer to these lines.
pub fn tell_mpd(bus: &Bus, lines: &str) -> String {
    let mut socket = UnixStream::connect(bus.path("mpd.socket")).unwrap();
    write!(
        socket,
        "password sesame\ncommand_list_begin\n{lines}\ncommand_list_end\n"
    )
    .unwrap();
    let answer = BufReader::new(socket).lines().map(Result::unwrap).skip(2);
    let answer = answer
        .take_while(|line| line != "OK")
        .inspect(|line| assert!(!line.starts_with("ACK"), "{line}"));
    answer.collect::<Vec<_>>().join("\n")
}
