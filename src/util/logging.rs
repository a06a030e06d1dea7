//! Logs to the journal under systemd, and to standard error otherwise.

use std::os::unix::fs::MetadataExt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use tracing::Level;
use tracing_journald::{Priority, PriorityMappings};
use tracing_subscriber::filter::dynamic_filter_fn;
use tracing_subscriber::prelude::*;

use super::messages::keyword::{Keyword, keywords};

keywords! {
    /// The syslog levels, by the names that systemd uses.
    Severity {
        Emergency = "emerg", Alert = "alert", Critical = "crit", Error = "err",
        Warning = "warning", Notice = "notice", Info = "info", Debug = "debug",
    }
}

static SEVERITY: AtomicUsize = AtomicUsize::new(Severity::Info as usize);
static TARGET: OnceLock<&str> = OnceLock::new();

pub fn severity() -> Severity {
    Severity::WORDS[SEVERITY.load(Ordering::Relaxed)].1
}

pub fn set_severity(severity: Severity) {
    SEVERITY.store(severity as usize, Ordering::Relaxed);
}

pub fn target() -> &'static str {
    TARGET.get().unwrap_or(&"null")
}

fn stderr_is_the_journal() -> bool {
    let stderr = std::fs::metadata("/proc/self/fd/2")
        .map(|stderr| format!("{}:{}", stderr.dev(), stderr.ino()));
    std::env::var("JOURNAL_STREAM").is_ok_and(|stream| stderr.is_ok_and(|stderr| stderr == stream))
}

/// Logs to the journal under systemd, and else to standard error.
pub fn start(initial: Severity) {
    set_severity(initial);
    let filter = dynamic_filter_fn(|metadata, _| {
        // MPD's client would log every failed attempt, and at debug level its commands.
        !metadata.target().starts_with("mpd_")
            && severity()
                >= match *metadata.level() {
                    Level::ERROR => Severity::Error,
                    Level::WARN => Severity::Warning,
                    Level::INFO => Severity::Info,
                    _ => Severity::Debug,
                }
    });
    let priorities = PriorityMappings {
        info: Priority::Informational,
        debug: Priority::Debug,
        ..PriorityMappings::new()
    };
    let journal = stderr_is_the_journal()
        .then(tracing_journald::layer)
        .and_then(Result::ok);
    let journal = journal.map(|layer| {
        layer
            .with_field_prefix(None)
            .with_priority_mappings(priorities)
    });
    let console = journal.is_none().then(|| {
        tracing_subscriber::fmt::layer()
            .with_writer(std::io::stderr)
            .without_time()
            .with_target(false)
            .log_internal_errors(false)
    });
    TARGET.get_or_init(|| {
        if journal.is_some() {
            "journal"
        } else {
            "console"
        }
    });
    _ = tracing_subscriber::registry()
        .with(filter)
        .with(journal)
        .with(console)
        .try_init();
}
