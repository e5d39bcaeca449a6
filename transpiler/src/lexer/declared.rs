//! The names that a file declares, found from its tokens alone: they decide which words are
//! keywords in it.

use rustc_hash::FxHashSet;

use super::{Kind, Token, import_name};

#[derive(Default)]
pub struct Declared<'a> {
    pub names: FxHashSet<&'a str>,
    /// Those that `import db` binds.
    pub databases: FxHashSet<&'a str>,
}

pub fn find<'a>(tokens: &[Token], text: &'a str) -> Declared<'a> {
    let mut declared = Declared::default();
    // For each open bracket, whether it holds a function's parameters.
    let mut parameters = Vec::new();
    let kind_before =
        |index: usize, distance: usize| index.checked_sub(distance).map(|at| tokens[at].kind);
    for (index, token) in tokens.iter().enumerate() {
        let previous = kind_before(index, 1);
        if token.kind.opens() {
            parameters.push(token.kind == Kind::ParenOpen && previous == Some(Kind::Function));
        } else if token.kind.closes() {
            parameters.pop();
        } else if previous == Some(Kind::Import) {
            let path = token.text(text).trim_matches('"');
            let name = alias(&tokens[index + 1..], text).unwrap_or(import_name(path));
            declared.names.insert(name);
            if path == "db" {
                declared.databases.insert(name);
            }
        } else if token.kind == Kind::Name {
            let declares = match previous {
                Some(Kind::Declare | Kind::For) => true,
                Some(Kind::Comma) if kind_before(index, 3) == Some(Kind::For) => true,
                Some(Kind::Comma | Kind::ParenOpen) => parameters.last() == Some(&true),
                _ => false,
            };
            if declares {
                declared.names.insert(token.text(text));
            }
        }
    }
    // A query is still one when its import was forgotten, which is the error to report.
    if !declared.names.contains("db") {
        declared.databases.insert("db");
    }
    declared
}

/// The word after `as`, given the tokens that follow an import's path.
pub fn alias<'a>(tokens: &[Token], text: &'a str) -> Option<&'a str> {
    match tokens {
        [word, alias, ..] if word.text(text) == "as" && alias.kind.begins() => {
            Some(alias.text(text))
        }
        _ => None,
    }
}
