//! Where an import leads, and how a file is named to the user and among the modules.

use std::path::{Component, Path, PathBuf};

use super::Files;

/// The file that `written` names in the script at `importer`.
pub fn imported(importer: &Path, written: &str, files: &dyn Files) -> PathBuf {
    let extension = if written.ends_with(".tsl") {
        ""
    } else {
        ".tsl"
    };
    let joined = importer
        .with_file_name("")
        .join(format!("{written}{extension}"));
    // Through a symbolic link, `a/../b` is not `b`.
    let tidied = tidy(&joined);
    if files.identity(&tidied) == files.identity(&joined) {
        tidied
    } else {
        joined
    }
}

pub fn display(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// For each file its folders and then its stem, from the deepest folder that holds them all.
pub fn module_paths(files: &[PathBuf]) -> Vec<Vec<String>> {
    let parts = |file: &PathBuf| -> Vec<String> {
        let absolute =
            tidy(&std::path::absolute(file).unwrap_or_else(|_| file.clone())).with_extension("");
        absolute
            .iter()
            .map(|part| part.to_string_lossy().into_owned())
            .collect()
    };
    let mut paths: Vec<Vec<String>> = files.iter().map(parts).collect();
    let shared_folders = |path: &Vec<String>| {
        let folders = &path[..path.len().saturating_sub(1)];
        folders
            .iter()
            .zip(&paths[0])
            .take_while(|(own, root)| own == root)
            .count()
    };
    let shared = paths.iter().map(shared_folders).min().unwrap_or(0);
    for path in &mut paths {
        path.drain(..shared);
    }
    paths
}

/// Without `.`, and without `..` where a folder comes before it.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => {
                tidied.pop();
            }
            other => tidied.push(other),
        }
    }
    tidied
}
