//! Names that cargo and rustc accept, from any file's name.

use std::path::Path;

use heck::ToSnakeCase;

use super::carried;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Names {
    pub package: String,
    /// The script's own name wherever cargo allows it.
    pub binary: String,
    /// For a module, and for a library in `use` lines.
    pub identifier: String,
}

/// Folders that cargo keeps beside the binaries.
const BUILD_FOLDERS: [&str; 4] = ["build", "deps", "examples", "incremental"];
const TAKEN_CRATES: [&str; 8] = [
    "alloc",
    "core",
    "gen",
    "lib",
    "main",
    "proc_macro",
    "std",
    "test",
];

impl Names {
    pub fn of(script: &Path) -> Names {
        let stem = script.file_stem().unwrap_or_default().to_string_lossy();
        let mut binary = words(&stem, char::is_alphanumeric);
        if BUILD_FOLDERS.contains(&binary.to_lowercase().as_str()) {
            binary += "-script";
        }
        let mut package = words(&stem, |character| character.is_ascii_alphanumeric());
        let identifier = package.to_snake_case();
        if syn::parse_str::<syn::Ident>(&identifier).is_err()
            || TAKEN_CRATES.contains(&identifier.as_str())
        {
            package.insert_str(0, "script-");
        } else if identifier == "tsl" || carried::has_package(&identifier) {
            package += "-script";
        }
        Names {
            identifier: package.to_snake_case(),
            package,
            binary,
        }
    }
}

/// The runs of allowed characters, joined by hyphens.
fn words(stem: &str, allowed: impl Fn(char) -> bool) -> String {
    let words = stem
        .split(|character| !allowed(character) && character != '_')
        .filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("-");
    if name.contains(allowed) {
        name
    } else {
        "script".to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_file_name_gives_legal_names() {
        for (file, package, binary, identifier) in [
            (
                "dir/word_count.tsl",
                "word_count",
                "word_count",
                "word_count",
            ),
            (
                "My Report (v1.2).tsl",
                "My-Report-v1-2",
                "My-Report-v1-2",
                "my_report_v1_2",
            ),
            (
                "01-intro.tsl",
                "script-01-intro",
                "01-intro",
                "script_01_intro",
            ),
            ("build.tsl", "build", "build-script", "build"),
            ("match.tsl", "script-match", "match", "script_match"),
            ("serde.tsl", "serde-script", "serde", "serde_script"),
            ("отчёт.tsl", "script", "отчёт", "script"),
            ("\"_\".tsl", "script", "script", "script"),
        ] {
            let names = Names::of(Path::new(file));
            assert_eq!(
                (&*names.package, &*names.binary, &*names.identifier),
                (package, binary, identifier)
            );
        }
    }
}
