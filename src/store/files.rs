//! The files of a SQLite database, and who may use them.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::Result;
use crate::model::error::Fault;

/// A new, empty file that only its owner can read. SQLite gives its journals the same mode.
pub(super) fn create_private(path: &Path) -> std::io::Result<()> {
    let mut folder = std::fs::DirBuilder::new();
    let mut file = std::fs::OpenOptions::new();
    #[cfg(unix)]
    {
        use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
        folder.mode(0o700);
        file.mode(0o600);
    }
    if let Some(parent) = path.parent() {
        folder.recursive(true).create(parent)?;
    }
    file.write(true).create_new(true).open(path).map(drop)
}

pub(super) fn fault(path: &Path, error: impl std::fmt::Display) -> Fault {
    Fault::of("database", format!("{}: {error}", path.display()))
}

/// sqlx takes no lock while it migrates SQLite, so two first starts would collide.
pub(super) fn lock_for_migration(database: &Path) -> Result<File> {
    let path = database.with_added_extension("lock");
    let file = match File::create(&path) {
        // Reading is enough for a lock on a local disk.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            File::open(&path).or(Err(error))
        }
        other => other,
    };
    let file = file.map_err(|error| {
        let advice = if path.exists() {
            "; it holds no data, so delete it"
        } else {
            "; its folder must be writable"
        };
        fault(&path, format!("{error}{advice}"))
    })?;
    // As SQLite does with its journals, so that a command run as root locks nobody out.
    #[cfg(unix)]
    if let Ok(owner) = database.metadata() {
        use std::os::unix::fs::{MetadataExt, fchown};
        if !path.is_symlink() && file.metadata().is_ok_and(|it| it.nlink() == 1) {
            let _ = fchown(&file, Some(owner.uid()), Some(owner.gid()));
        }
    }
    file.lock().map(|()| file).map_err(|error| fault(&path, error))
}

/// SQLite's own errors name no file.
pub(super) fn first_unwritable(database: &Path) -> Option<Fault> {
    let beside = |suffix| {
        let mut name = database.as_os_str().to_owned();
        name.push(suffix);
        PathBuf::from(name)
    };
    let folder = std::path::absolute(database).ok()?.parent()?.to_owned();
    let path = [database.into(), beside("-wal"), beside("-shm"), folder]
        .into_iter()
        .find(|it| is_denied(it))?;
    Some(fault(&path, "this user may not write it; give it to the user that runs Anteroom"))
}

/// It opens nothing, since closing a file would drop SQLite's locks on it.
fn is_denied(path: &Path) -> bool {
    #[cfg(unix)]
    {
        use rustix::fs::{Access, access};
        access(path, Access::READ_OK | Access::WRITE_OK) == Err(rustix::io::Errno::ACCESS)
    }
    #[cfg(not(unix))]
    path.metadata().is_ok_and(|it| it.is_file() && it.permissions().readonly())
}
