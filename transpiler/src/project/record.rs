//! What we last wrote in a folder, by which our files are told from the user's.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

use toml_edit::{DocumentMut, Item, Table, TableLike, value};
use tsl_runtime::Places;

pub(super) const FILE_NAME: &str = ".tsl2rs";

#[derive(Debug, Default)]
pub(super) struct Record {
    /// The [`checksum`] of each generated file.
    pub files: BTreeMap<String, String>,
    /// Before it was merged with the user's.
    pub manifest: Option<String>,
}

impl Record {
    /// A record that is absent or damaged claims nothing.
    pub(super) fn read(folder: &Path) -> Record {
        let text = fs::read_to_string(folder.join(FILE_NAME)).unwrap_or_default();
        let document: DocumentMut = text.parse().unwrap_or_default();
        let files = document
            .get("files")
            .and_then(Item::as_table_like)
            .into_iter()
            .flat_map(TableLike::iter);
        let files = files
            .filter(|(path, _)| {
                Path::new(path)
                    .components()
                    .all(|part| matches!(part, Component::Normal(_)))
            })
            .filter_map(|(path, checksum)| Some((path.to_owned(), checksum.as_str()?.to_owned())));
        Record {
            files: files.collect(),
            manifest: document
                .get("manifest")
                .and_then(Item::as_str)
                .map(str::to_owned),
        }
    }

    pub(super) fn text(&self) -> String {
        let mut document = DocumentMut::new();
        if let Some(manifest) = &self.manifest {
            document["manifest"] = value(manifest);
        }
        document["files"] = Item::Table(Table::from_iter(&self.files));
        format!(
            "# What tsl2rs last wrote here, so that it never overwrites your work. Keep it with the code.\n{document}"
        )
    }
}

/// Git may change line ends on checkout, which is no edit.
pub(super) fn checksum(contents: &[u8]) -> String {
    let bytes: Vec<u8> = contents
        .iter()
        .copied()
        .filter(|byte| *byte != b'\r')
        .collect();
    format!("{:016x}", Places::fingerprint(&bytes))
}
