//! Writes each transaction as a line: seconds, address and bytes.

use crate::model::chip::{ChipId, Transaction};
use crate::model::panel::Panel;
use crate::util::time::Moment;
use std::fs::{File, Permissions, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

const MAX_TRACE_BYTES: u64 = 64 << 20;

/// Why a trace cannot begin.
#[derive(Debug, thiserror::Error)]
#[error("cannot write the trace {}: {cause}; choose another path", .path.display())]
pub struct TraceError {
    path: PathBuf,
    cause: io::Error,
}

/// The default one writes nothing.
#[derive(Default)]
pub struct Trace {
    file: Option<File>,
    start: Moment,
    written: u64,
}

/// It holds key presses, so only its owner may read it.
fn open_privately(path: &Path) -> io::Result<File> {
    let file = File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .mode(0o600)
        .open(path)?;
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Ok(file);
    }
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(io::Error::other("another segmentd is writing it"));
    }
    if rustix::process::geteuid().is_root() && metadata.uid() != 0 {
        fchown(&file, Some(0), None)?;
    }
    file.set_permissions(Permissions::from_mode(0o600))?;
    file.set_len(0)?;
    Ok(file)
}

impl Trace {
    pub fn create(path: &Path, start: Moment) -> Result<Self, TraceError> {
        let file = open_privately(path).map_err(|cause| TraceError {
            path: path.to_owned(),
            cause,
        })?;
        Ok(Self {
            file: Some(file),
            start,
            written: 0,
        })
    }

    /// Does nothing unless a trace was asked for.
    pub fn record(
        &mut self,
        panel: &Panel,
        chip: ChipId,
        transaction: &Transaction,
        now: impl Fn() -> Moment,
    ) {
        let Some(file) = &mut self.file else { return };
        let is_ambiguous = panel
            .chips
            .iter()
            .filter(|other| other.answers_to(transaction.address))
            .count()
            > 1;
        let mut line = format!("{:.7} {transaction}", now().since(self.start).as_secs_f64());
        if is_ambiguous && let Some(name) = &panel[chip].name {
            line += &format!(" # {name}");
        }
        line.push('\n');
        self.written += line.len() as u64;
        let result = if self.written <= MAX_TRACE_BYTES {
            file.write_all(line.as_bytes())
        } else {
            Err(io::Error::other(format!(
                "it has reached its limit of {} MiB",
                MAX_TRACE_BYTES >> 20
            )))
        };
        if let Err(why) = result {
            tracing::warn!(
                segmentd_event = "trace-ended",
                "the trace ends here: {why}; restart to begin a new one"
            );
            self.file = None;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trace_ends_on_a_whole_line_at_its_limit() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let panel = crate::model::panel::test_panel("[[chip]]\nmodel = 'BU91510'");
        let mut trace = Trace {
            written: MAX_TRACE_BYTES - 20,
            ..Trace::create(file.path(), Moment::default()).unwrap()
        };
        for _ in 0..3 {
            trace.record(&panel, ChipId(0), &"41 0F".parse().unwrap(), || {
                Moment::from_micros(1_500_000)
            });
        }
        assert_eq!(
            std::fs::read_to_string(file.path()).unwrap(),
            "1.5000000 41 0F\n"
        );
    }
}
