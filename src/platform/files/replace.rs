//! Gives a file new contents, and keeps its owner, group, mode and links.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use super::error::FileError;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A reader, or a crash, sees the old file or the new one, and never half of one. Where a new file could not stand
/// in for the old, the old one is rewritten, and a crash leaves the new text beside it.
pub fn replace_file(path: &Path, contents: &[u8]) -> Result<(), FileError> {
    replace(&link_target(path), contents).map_err(|cause| FileError::Unwritable {
        path: path.to_owned(),
        cause,
    })
}

/// The target need not exist yet.
fn link_target(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path = path.parent().unwrap_or(&path).join(target);
    }
    path
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    let draft_path = path.with_file_name(format!(
        ".{}.new",
        path.file_name().unwrap_or_default().display()
    ));
    // One that is left over may belong to someone else, or be a link.
    _ = fs::remove_file(&draft_path);
    let mode = if old.is_some() { 0o600 } else { 0o666 };
    let mut draft = File::options()
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(&draft_path)?;
    draft.write_all(contents)?;
    draft.sync_data()?;
    let Some(old) = old else {
        return fs::rename(draft_path, path);
    };

    let new = draft.metadata()?;
    // The service's sandbox forbids chown, even one that changes nothing.
    let has_owner = (new.uid(), new.gid()) == (old.uid(), old.gid());
    let has_owner = has_owner || fchown(&draft, Some(old.uid()), Some(old.gid())).is_ok();
    if has_owner && old.nlink() == 1 && !has_access_list(path) {
        draft.set_permissions(old.permissions())?;
        return fs::rename(draft_path, path);
    }
    let mut file = File::options()
        .write(true)
        .open(path)
        .inspect_err(|_| _ = fs::remove_file(&draft_path))?;
    file.write_all(contents)?;
    file.set_len(contents.len() as u64)?;
    file.sync_data()?;
    fs::remove_file(draft_path)
}

/// Whether the file has rights beyond its mode.
pub fn has_access_list(path: &Path) -> bool {
    rustix::fs::getxattr(path, "system.posix_acl_access", &mut [0_u8; 0]).is_ok()
}
