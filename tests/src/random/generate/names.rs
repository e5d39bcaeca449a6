//! Names, many of which mean something else in Rust or in the runtime, or clash once they are in
//! Rust's style.

use super::Generator;

const VALUES: &str = "type self match impl fn let mut ref loop move box crate super struct trait use where async dyn \
    yield gen main Some None Ok Err userName user_name UserName USER_NAME größe 名前 at fault divide quotient clone \
    borrow get set show new fmt eq drop into len iter first count limit result item index state error std vec _x x_ \
    format e f i";
const TYPES: &str =
    "Vec Option String Shared Box Result Self Map Text Rc Show Function State Clone i64 node Größe";
const ORDINARY_TYPES: &str = "Crate Depot Route Parcel";

impl Generator {
    /// A name that nothing else in the program has.
    pub(super) fn fresh_name(&mut self, stem: &str) -> String {
        self.unused(if self.has_awkward_names { VALUES } else { "" }, stem)
    }

    /// It is also a file's name, which may not tell letter cases apart.
    pub(super) fn module_name(&mut self) -> String {
        let name = self.fresh_name("unit");
        if name.is_ascii() && name == name.to_lowercase() {
            name
        } else {
            self.unused("", "unit")
        }
    }

    pub(super) fn type_name(&mut self) -> String {
        self.unused(
            if self.has_awkward_names {
                TYPES
            } else {
                ORDINARY_TYPES
            },
            "Kind",
        )
    }

    fn unused(&mut self, names: &str, stem: &str) -> String {
        let names: Vec<_> = names.split_whitespace().collect();
        let choice = self
            .random
            .choice(names)
            .filter(|name| !self.taken.contains(*name));
        let name = choice.map_or_else(|| format!("{stem}{}", self.taken.len()), String::from);
        self.taken.insert(name.clone());
        name
    }
}
