//! Splits a program into modules, and gives each its imports and its types.
//!
//! The main file imports every module in order, so the statements run as they would in one file.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use super::{Writer, braced};
use crate::random::tree::{ENUM_MEMBERS, Form, Node, Variable};

const MAIN: &str = "random.tsl";

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Script {
    pub main: String,
    /// The path and the text of each file that it imports.
    pub modules: Vec<(String, String)>,
}

impl Script {
    /// Gives the path of the main file.
    pub fn save(&self, folder: &Path) -> io::Result<PathBuf> {
        for (path, text) in self.files() {
            let path = folder.join(path);
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            fs::write(path, text)?;
        }
        Ok(folder.join(MAIN))
    }

    pub fn lines(&self) -> usize {
        self.files().map(|(_, text)| text.lines().count()).sum()
    }

    pub fn contains(&self, part: &str) -> bool {
        self.files().any(|(_, text)| text.contains(part))
    }

    fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.modules
            .iter()
            .map(|(path, text)| (path.as_str(), text.as_str()))
            .chain([(MAIN, self.main.as_str())])
    }
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.files()
            .try_for_each(|(path, text)| write!(f, "# {path}\n{text}"))
    }
}

/// What a module declares.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    Enum,
    Model(usize),
    Variable(Variable),
}

#[derive(Default)]
pub struct Files<'a> {
    /// The paths of the finished modules. The file that is being written has the next index.
    modules: Vec<&'a str>,
    homes: HashMap<Item, usize>,
    imported: BTreeSet<usize>,
    standard_imports: BTreeSet<&'static str>,
    has_configured_database: bool,
}

impl Files<'_> {
    /// Puts an item in the current file unless it has one, and says whether it is there.
    pub fn place(&mut self, item: Item) -> bool {
        *self.homes.entry(item).or_insert(self.modules.len()) == self.modules.len()
    }

    pub fn is_imported(&self, variable: Variable) -> bool {
        self.homes.contains_key(&Item::Variable(variable))
    }

    /// How the current file names an item.
    pub fn path(&mut self, item: Item, name: &str) -> String {
        let Some(&home) = self
            .homes
            .get(&item)
            .filter(|home| **home < self.modules.len())
        else {
            return name.into();
        };
        self.imported.insert(home);
        format!(
            "{}.{name}",
            self.modules[home].rsplit('/').next().unwrap_or_default()
        )
    }

    /// A type is declared in the first file that names it.
    pub fn type_path(&mut self, item: Item, name: &str) -> String {
        self.place(item);
        self.path(item, name)
    }

    /// Imports the standard module, if any, that `name` starts with.
    pub fn standard(&mut self, name: &'static str) -> String {
        self.standard_imports
            .extend(name.split_once('.').map(|(module, _)| module));
        name.into()
    }

    /// The first lines of the file at `path`.
    fn head(&mut self, path: &str) -> String {
        let standard = std::mem::take(&mut self.standard_imports);
        let mut text: String = standard
            .iter()
            .map(|module| format!("import {module}\n"))
            .collect();
        let start = if path.contains('/') { ".." } else { "." };
        for module in std::mem::take(&mut self.imported) {
            text += &format!("import {start}/{}\n", self.modules[module]);
        }
        if standard.contains("db") && !std::mem::replace(&mut self.has_configured_database, true) {
            text += "db.configure(\":memory:\")\n";
        }
        text
    }
}

impl<'a> Writer<'a> {
    pub(super) fn script(&mut self) -> Option<Script> {
        let mut modules = Vec::new();
        let mut body = String::new();
        for statement in &self.program.body.parts {
            match statement {
                Node {
                    form: Form::EndOfModule(path),
                    ..
                } => {
                    modules.push((
                        format!("{path}.tsl"),
                        self.file(path, &std::mem::take(&mut body)),
                    ));
                    self.end_module(path);
                }
                _ => body += &self.line(statement, "")?,
            }
        }
        self.files.imported.extend(0..modules.len());
        Some(Script {
            main: self.file(MAIN, &body),
            modules,
        })
    }

    fn end_module(&mut self, path: &'a str) {
        for variable in &self.scope.variables {
            self.files.place(Item::Variable(*variable));
        }
        self.scope.facts.clear();
        self.files.modules.push(path);
    }

    fn file(&mut self, path: &str, body: &str) -> String {
        let types = self.types();
        self.files.head(path) + &types + body
    }

    /// The models and the enum of the current file. A model's fields name only itself and earlier
    /// ones.
    fn types(&mut self) -> String {
        let here = self.files.modules.len();
        let mut text = String::new();
        for (index, model) in self.program.models.iter().enumerate().rev() {
            if self.files.homes.get(&Item::Model(index)) == Some(&here) {
                let mut members = String::from(if model.is_table { "@id " } else { "" });
                members.extend(
                    model
                        .fields
                        .iter()
                        .map(|(name, ty)| format!("{name}: {}\n", self.annotation(ty))),
                );
                let methods = self.methods.iter().filter(|method| method.0 == index);
                members.extend(methods.map(|(_, name, function)| format!("{name} = {function}\n")));
                text.insert_str(
                    0,
                    &format!("const {} = model {}\n", model.name, braced(&members)),
                );
            }
        }
        if self.files.homes.get(&Item::Enum) == Some(&here) {
            let members: String = ENUM_MEMBERS
                .iter()
                .enumerate()
                .map(|(value, name)| format!("{name} = {value}\n"))
                .collect();
            text.insert_str(
                0,
                &format!(
                    "const {} = enum {}\n",
                    self.program.enumeration,
                    braced(&members)
                ),
            );
        }
        text
    }
}
