//! Takes the TotalScript samples out of the README and the docs.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::case::entries;
use crate::workspace::{repository, target_folder};

/// Writes each block fenced as `tsl{suffix}` to a script named for its page and line, with the
/// `output` block that follows it as its expected output, and a `rust,generated` block as
/// `NAME.shown`. Gives their folder.
pub fn doc_samples(suffix: &str) -> PathBuf {
    let folder = target_folder()
        .join("samples")
        .join(format!("docs{}", suffix.replace(',', "-")));
    // Tests that run side by side share the folder, so it is written once.
    static WRITTEN: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    let mut written = WRITTEN
        .lock()
        .expect("no test failed while writing samples");
    if !written.insert(folder.clone()) {
        return folder;
    }
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).expect("the build folder can be written");
    let pages = entries(&repository().join("docs"))
        .into_iter()
        .chain([repository().join("README.md")]);
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let blocks = blocks(&page);
        for (row, block) in blocks
            .iter()
            .enumerate()
            .filter(|(_, block)| block.kind.strip_prefix("tsl") == Some(suffix))
        {
            let script = folder.join(format!(
                "{}_{}.tsl",
                page.file_stem().unwrap_or_default().display(),
                block.line
            ));
            fs::write(&script, &block.text).expect("the build folder can be written");
            let shown = blocks[row + 1..]
                .iter()
                .take(2)
                .take_while(|next| !next.kind.starts_with("tsl"));
            for rust in shown.filter(|next| next.kind == "rust,generated") {
                fs::write(script.with_extension("shown"), &rust.text)
                    .expect("the build folder can be written");
            }
            if let Some(output) = blocks
                .get(row + 1)
                .filter(|next| next.kind == "output" && suffix.is_empty())
            {
                fs::write(script.with_extension("out"), &output.text)
                    .expect("the build folder can be written");
            }
        }
    }
    folder
}

struct Block {
    kind: String,
    line: usize,
    text: String,
}

fn blocks(page: &Path) -> Vec<Block> {
    let text = fs::read_to_string(page).expect("a page can be read");
    let mut lines = text.lines().zip(1..);
    let mut blocks = Vec::new();
    while let Some((opening, line)) = lines.find(|(text, _)| text.trim_start().starts_with("```")) {
        let (indent, kind) = opening.split_once("```").unwrap_or_default();
        let body = lines
            .by_ref()
            .map(|(text, _)| text)
            .take_while(|text| text.trim() != "```");
        let text = body
            .map(|text| format!("{}\n", text.strip_prefix(indent).unwrap_or(text)))
            .collect();
        blocks.push(Block {
            kind: kind.trim().to_owned(),
            line,
            text,
        });
    }
    blocks
}
