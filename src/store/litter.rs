//! What file managers and network file systems leave in folders.

/// Of macOS, Windows, Git, `fsck`, and the servers for Apple's file sharing.
const NAMES: [&str; 8] = [
    ".DS_Store",
    "Thumbs.db",
    "desktop.ini",
    ".gitkeep",
    "lost+found",
    "@eaDir",
    ".AppleDouble",
    ".localized",
];

/// What NFS, SMB and FUSE call a file that was deleted while it was open.
const OF_THE_DELETED: [&str; 4] = [".nfs", ".smbdelete", ".__smb", ".fuse_hidden"];

pub(super) fn is_litter(name: &str) -> bool {
    NAMES.contains(&name) || name.starts_with("._") || is_deleted(name)
}

/// Such a file may well be a table, but no reader of tables takes it for one.
pub(super) fn is_deleted(name: &str) -> bool {
    OF_THE_DELETED.iter().any(|start| name.starts_with(start)) && !name.ends_with(".parquet")
}
