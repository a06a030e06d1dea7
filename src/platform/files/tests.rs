use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use super::*;

#[test]
fn text_reads_the_same_however_it_was_saved() {
    let text = "a = \"°\"\nb = 2\n";
    let wide = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let saved: [Vec<u8>; 7] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        wide(u16::to_le_bytes, "\u{feff}"),
        wide(u16::to_be_bytes, "\u{feff}"),
        wide(u16::to_le_bytes, ""),
        text.chars().map(|c| c as u8).collect(),
    ];
    for bytes in &saved {
        assert_eq!(decode_text(bytes).as_deref(), Ok(text));
    }
    let gbk = decode_text(b"1A\n\xa1\xe6").unwrap_err().to_string();
    assert!(gbk.starts_with("line 2 is not UTF-8"), "{gbk}");
    assert!(
        decode_text(b"PK\x03\x04\0\0\x08")
            .unwrap_err()
            .to_string()
            .contains("save it as UTF-8")
    );
}

#[test]
fn a_replaced_file_keeps_its_owner_group_mode_and_links() {
    let folder = tempfile::tempdir().unwrap();
    let [file, soft, hard] = ["file", "soft", "hard"].map(|name| folder.path().join(name));
    fs::write(&file, "a long old text").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    // Only root can give it away. For anyone else, the rest is still checked.
    _ = chown(&file, Some(12), Some(34));
    symlink("file", &soft).unwrap();
    let rights = || {
        fs::metadata(&file)
            .map(|file| (file.uid(), file.gid(), file.mode()))
            .unwrap()
    };
    let before = rights();

    replace_file(&soft, b"first text").unwrap();
    assert_eq!(
        (fs::read(&file).unwrap(), rights(), soft.is_symlink()),
        (b"first text".into(), before, true)
    );
    fs::hard_link(&file, &hard).unwrap();
    replace_file(&soft, b"second").unwrap();
    assert_eq!(
        (fs::read(&hard).unwrap(), rights()),
        (b"second".into(), before)
    );
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
}

#[test]
fn a_chip_file_that_is_a_pipe_is_refused_without_waiting() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe.toml");
    rustix::fs::mkfifoat(rustix::fs::CWD, &pipe, 0o600.into()).unwrap();
    let error = parse_panel(
        "[[chip]]\nmodel = 'pipe.toml'",
        &folder.path().join("panel.toml"),
    )
    .unwrap_err();
    assert!(
        error.to_string().contains("it is a pipe or a device"),
        "{error}"
    );
}
