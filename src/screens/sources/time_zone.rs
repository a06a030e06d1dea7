//! `time-zone = "NAME"`, and the system's own zone.

use std::io;
use std::mem::MaybeUninit;
use std::path::{Path, PathBuf};

use jiff::tz::TimeZone;
use rustix::fs::inotify;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;
use tracing::warn;

use crate::util::{Node, quoted};

const ZONES_FOLDER: &str = "/usr/share/zoneinfo";

pub fn read_time_zone(node: Node) -> Option<TimeZone> {
    let advice =
        "there is no such zone here; `timedatectl list-timezones` has names such as Europe/Berlin";
    let name = node.string()?;
    // jiff finds a name in any letter case, but then keeps a list of all zones, which takes 100 KiB.
    let zone = zone_in_usual_folder(name).or_else(|| TimeZone::get(name).ok());
    zone.or_else(|| node.fail(advice))
}

fn zone_in_usual_folder(name: &str) -> Option<TimeZone> {
    let leaves_folder = name.starts_with('/') || name.contains('.');
    if leaves_folder || std::env::var_os("TZDIR").is_some() {
        return None;
    }
    zone_in_file(name, &Path::new(ZONES_FOLDER).join(name))
}

fn zone_in_file(name: &str, path: &Path) -> Option<TimeZone> {
    TimeZone::tzif(name, &std::fs::read(path).ok()?).ok()
}

/// The file that holds the system's zone, unless `TZ` names a zone itself.
fn zone_file() -> Option<PathBuf> {
    let Ok(variable) = std::env::var("TZ") else {
        return Some("/etc/localtime".into());
    };
    let path = variable.trim_start_matches(':');
    path.starts_with('/').then(|| path.into())
}

/// Read afresh, since jiff keeps its answer for five minutes.
pub fn system_time_zone() -> TimeZone {
    let zone = zone_file().and_then(|path| zone_in_file("Local", &path));
    zone.or_else(|| TimeZone::try_system().ok()).unwrap_or_else(|| {
        if let Ok(name) = std::env::var("TZ") {
            warn!("TZ is {}, which is no zone here, so times are in UTC; `timedatectl list-timezones` has the names", quoted(&name));
        }
        TimeZone::UTC
    })
}

/// Tells the zone whenever its file is replaced.
#[expect(
    deprecated,
    reason = "its successor is unsafe, and this descriptor is owned and never swapped"
)]
pub async fn watch_time_zone(send_event: impl Fn(TimeZone)) -> io::Result<()> {
    let Some(file) = zone_file() else {
        return Ok(());
    };
    let watcher = inotify::init(inotify::CreateFlags::NONBLOCK | inotify::CreateFlags::CLOEXEC)?;
    let changes = inotify::WatchFlags::CREATE
        | inotify::WatchFlags::MOVED_TO
        | inotify::WatchFlags::CLOSE_WRITE;
    inotify::add_watch(&watcher, file.parent().unwrap_or(&file), changes)?;
    let watcher = AsyncFd::with_interest(watcher, Interest::READABLE)?;
    loop {
        send_event(system_time_zone());
        watcher.readable().await?.clear_ready();
        let mut buffer = [MaybeUninit::uninit(); 1024];
        let mut events = inotify::Reader::new(watcher.get_ref(), &mut buffer);
        while events.next().is_ok() {}
    }
}
