//! Works out what the packaged service may open. Whoever asks may be root, or have fewer rights than it.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::error::FileError;
use super::replace::has_access_list;

/// The user that the packaged service runs as.
const SERVICE_USER: &str = "segmentd";

/// The unit's `ProtectHome` hides these.
const HIDDEN_FOLDERS: [&str; 3] = ["/home", "/root", "/run/user"];
const READ: u32 = 0o4;
const READ_WRITE: u32 = 0o6;
const ENTER: u32 = 0o1;

/// A user, and all their groups.
struct Account {
    uid: u32,
    gids: Vec<u32>,
}

/// The rows of `/etc/passwd` or `/etc/group`.
fn rows(file: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(file).unwrap_or_default();
    let rows = text
        .lines()
        .map(|line| line.split(':').map(str::to_owned).collect::<Vec<_>>());
    rows.filter(|fields| fields.len() > 3).collect()
}

impl Account {
    /// `None` where the package is not installed.
    fn of_the_service() -> Option<Self> {
        let user = rows("/etc/passwd")
            .into_iter()
            .find(|fields| fields[0] == SERVICE_USER)?;
        let groups = rows("/etc/group");
        let joined = groups
            .iter()
            .filter(|fields| fields[3].split(',').any(|member| member == SERVICE_USER));
        let gids = joined
            .map(|fields| &fields[2])
            .chain([&user[3]])
            .filter_map(|gid| gid.parse().ok())
            .collect();
        Some(Self {
            uid: user[2].parse().ok()?,
            gids,
        })
    }

    /// What cannot be looked at, or has rules beyond its mode, is given the benefit of the doubt.
    fn may(&self, wanted: u32, path: &Path) -> bool {
        let Ok(metadata) = fs::metadata(path) else {
            return true;
        };
        let rights = if metadata.uid() == self.uid {
            metadata.mode() >> 6
        } else if self.gids.contains(&metadata.gid()) {
            metadata.mode() >> 3
        } else {
            metadata.mode()
        };
        rights & wanted == wanted || has_access_list(path)
    }
}

fn closed(path: &Path, fix: String) -> Result<(), FileError> {
    Err(FileError::ClosedToTheService {
        path: path.to_owned(),
        fix,
    })
}

/// Says what to change, if the packaged service could not read this file.
pub fn service_may_read(path: &Path) -> Result<(), FileError> {
    let Some(account) = Account::of_the_service() else {
        return Ok(());
    };
    let Ok(target) = path.canonicalize().or_else(|_| fs::read_link(path)) else {
        return Ok(());
    };
    if let Some(folder) = HIDDEN_FOLDERS
        .iter()
        .find(|folder| target.starts_with(folder))
    {
        let fix = format!(
            "it is {}, and the unit hides {folder}; put a copy in its place",
            target.display()
        );
        return closed(path, fix);
    }
    let mut folders = path.ancestors().skip(1).chain(target.ancestors().skip(1));
    if let Some(folder) = folders.find(|folder| !account.may(ENTER, folder)) {
        return closed(path, format!("run `sudo chmod a+x {}`", folder.display()));
    }
    if !account.may(READ, &target) {
        return closed(path, format!("run `sudo chmod a+r {}`", target.display()));
    }
    Ok(())
}

pub fn service_may_open_device(node: &Path) -> Result<(), FileError> {
    if Account::of_the_service().is_none_or(|account| account.may(READ_WRITE, node)) {
        return Ok(());
    }
    let for_a_group = fs::metadata(node)
        .ok()
        .filter(|node| node.gid() != 0 && node.mode() & 0o060 == 0o060);
    let gid = for_a_group.map(|node| node.gid().to_string());
    match rows("/etc/group")
        .into_iter()
        .find(|fields| Some(&fields[2]) == gid.as_ref())
    {
        Some(group) => closed(
            node,
            format!("run `sudo adduser {SERVICE_USER} {}`", group[0]),
        ),
        None => closed(
            node,
            "run `sudo udevadm trigger` to apply the package's udev rules".into(),
        ),
    }
}
