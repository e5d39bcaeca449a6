//! Finds declarations by where a script names them. Each list is in the order of declaration.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::{Builtin, LibraryType, Owner};

/// Those of one name keep the order of declaration.
static BY_NAME: LazyLock<Vec<Builtin>> = LazyLock::new(|| {
    let mut named: Vec<Builtin> = Builtin::ALL
        .iter()
        .copied()
        .filter(|which| which.row().owner != Owner::Internal)
        .collect();
    named.sort_by_key(|which| which.row().name);
    named
});

impl Builtin {
    pub fn owned_by(owner: Owner) -> impl Iterator<Item = Builtin> {
        Builtin::ALL
            .iter()
            .copied()
            .filter(move |which| which.row().owner == owner)
    }

    /// The overloads of a name that a script can write.
    pub fn named(owner: Owner, name: &str) -> impl Iterator<Item = Builtin> {
        let start = BY_NAME.partition_point(|which| which.row().name < name);
        let namesakes = BY_NAME[start..]
            .iter()
            .copied()
            .take_while(move |which| which.row().name == name);
        namesakes.filter(move |which| which.row().owner == owner)
    }

    /// All that may follow this name of a module or a type, and a dot.
    pub fn members_of(namespace: &str) -> impl Iterator<Item = Builtin> {
        Builtin::ALL
            .iter()
            .copied()
            .filter(move |which| match which.row().owner {
                Owner::Module(own) | Owner::Constant(own) | Owner::Static(own) => own == namespace,
                _ => false,
            })
    }
}

impl LibraryType {
    /// How many are records, and so are the first models of every program.
    pub const RECORDS: usize = {
        let mut count = 0;
        let mut position = 0;
        while position < LibraryType::ALL.len() {
            count += LibraryType::ALL[position].row().is_record() as usize;
            position += 1;
        }
        count
    };

    pub fn records() -> impl Iterator<Item = LibraryType> {
        LibraryType::ALL
            .iter()
            .copied()
            .filter(|which| which.row().is_record())
    }

    pub fn in_module(module: &str) -> impl Iterator<Item = LibraryType> {
        LibraryType::ALL
            .iter()
            .copied()
            .filter(move |which| which.row().module == Some(module))
    }

    /// The functions that a call of the type's name stands for.
    pub fn constructors(self) -> impl Iterator<Item = Builtin> {
        Builtin::named(
            self.row().module.map_or(Owner::Global, Owner::Module),
            self.row().name,
        )
    }
}

/// Modules and the namespaces in them, sorted.
static NAMESPACES: LazyLock<BTreeSet<&str>> = LazyLock::new(|| {
    let namespace = |which: &Builtin| match which.row().owner {
        Owner::Module(namespace) | Owner::Constant(namespace) => Some(namespace),
        _ => None,
    };
    Builtin::ALL.iter().filter_map(namespace).collect()
});

/// What a script can import, sorted.
pub fn standard_modules() -> impl Iterator<Item = &'static str> {
    NAMESPACES
        .iter()
        .copied()
        .filter(|namespace| !namespace.contains('.'))
}

/// The namespaces in a module, each by its own name and in full: `("client", "http.client")`.
pub fn submodules(module: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    NAMESPACES
        .iter()
        .filter_map(move |&full| Some((full.strip_prefix(module)?.strip_prefix('.')?, full)))
}
