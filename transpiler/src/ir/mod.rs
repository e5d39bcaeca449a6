//! The typed program: every function specialised, every conversion an explicit node.
//!
//! The checker builds it and later stages only rearrange it, so none of them decides anything about
//! types.

mod expr;
mod query;
mod route;
mod types;
mod verify;
mod walk;

pub use expr::*;
pub use query::*;
pub use route::*;
pub use types::*;
pub use verify::verify;
pub use walk::*;

use crate::builtins::{self, LibraryType};
use crate::span::{FileId, Span};

macro_rules! tables {
    ($($id:ident => $table:ident: $row:ty;)*) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl std::ops::Index<$id> for Program {
            type Output = $row;
            fn index(&self, id: $id) -> &$row {
                &self.$table[id.0 as usize]
            }
        }

        impl std::ops::IndexMut<$id> for Program {
            fn index_mut(&mut self, id: $id) -> &mut $row {
                &mut self.$table[id.0 as usize]
            }
        }
    )*};
}

tables! {
    ModuleId => modules: Module;
    FunctionId => functions: Function;
    VariableId => variables: Variable;
    ModelId => models: Model;
    EnumId => enums: Enum;
}

impl ModuleId {
    pub const ROOT: ModuleId = ModuleId(0);
}

/// The first models are the library's records, in the order of their declarations.
impl ModelId {
    pub const ERROR: ModelId = ModelId(0);

    pub fn is_builtin(self) -> bool {
        (self.0 as usize) < LibraryType::RECORDS
    }

    pub fn of_record(which: LibraryType) -> Option<ModelId> {
        LibraryType::records()
            .position(|record| record == which)
            .map(|position| ModelId(position as u32))
    }

    pub fn record(self) -> Option<LibraryType> {
        if self.is_builtin() {
            LibraryType::records().nth(self.0 as usize)
        } else {
            None
        }
    }

    pub fn declared_field(self, position: usize) -> Option<&'static builtins::Field> {
        self.record()?.row().fields().get(position)
    }
}

/// Rows that nothing refers to are allowed in `functions` and `variables`, and are ignored.
#[derive(Debug, Clone, Default)]
pub struct Program {
    pub modules: Vec<Module>,
    /// Every module, in the order in which their top levels run. The root is last.
    pub run_order: Vec<ModuleId>,
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub models: Vec<Model>,
    pub enums: Vec<Enum>,
    pub named_unions: Vec<NamedUnion>,
    /// The standard modules that some file imports.
    pub standard_modules: Vec<String>,
    /// Only `simplify` sets it: the function that makes the server, if axum's router can take its
    /// routes as they are. Its statements are a `Let`, registrations whose arguments are literals
    /// and named closures, and a `Return`.
    pub router: Option<FunctionId>,
}

#[derive(Debug, Clone)]
pub struct Module {
    pub file: FileId,
    /// Folders, then the file's stem, from the deepest folder that holds every module.
    pub path: Vec<String>,
    /// The comment that opens the file, when a blank line or an import follows it.
    pub header: Vec<String>,
    /// The script's own modules that it imports.
    pub imports: Vec<ModuleId>,
    /// Its statements. Top-level functions are found by their kind, and have no statement here.
    pub top_level: FunctionId,
}

#[derive(Debug, Clone)]
pub struct Function {
    /// As the script spells it. Specialisations of one function share it.
    pub name: String,
    pub kind: FunctionKind,
    pub module: ModuleId,
    /// A method's first parameter is `this`.
    pub params: Vec<VariableId>,
    /// `Null` also where the result is undeclared and no caller uses it.
    pub result: Type,
    /// Has no tail: every result leaves through `Return`. It may run off its end only if `result`
    /// is `Null`.
    pub body: Block,
    /// Every parameter has a complete annotation, so Rust can call it.
    pub annotated: bool,
    pub docs: Vec<String>,
    pub span: Span,
}

/// Any function may name variables of the functions around it; the ownership pass works out what
/// that captures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FunctionKind {
    /// A module's statements.
    TopLevel,
    /// A top-level `const` function.
    Free,
    Method(ModelId),
    Constructor(ModelId),
    /// A `const` function inside a block, declared by [`StmtKind::Functions`].
    Local,
    /// The body of exactly one [`ExprKind::Closure`].
    Closure,
    /// `test "name" { … }`.
    Test,
    /// `extern const name: function(…)`; its body is empty.
    Extern,
}

#[derive(Debug, Clone)]
pub struct Variable {
    /// As the script spells it, or a fitting word for a temporary.
    pub name: String,
    pub ty: Type,
    pub kind: VariableKind,
    /// Declared with `const`.
    pub constant: bool,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VariableKind {
    /// A parameter, a loop's variable, or one declared in a block.
    Local,
    /// Declared directly at the top level of a module.
    Global(ModuleId),
    /// Made by the transpiler.
    Temporary,
}

#[derive(Debug, Clone)]
pub struct Model {
    pub name: String,
    /// Models declared inside functions belong to the module too.
    pub module: ModuleId,
    pub fields: Vec<Field>,
    /// It has a table: the program saves, finds or deletes it.
    pub stored: bool,
    /// The script itself stores it, inside a host whose other scripts may have a model of this
    /// name.
    pub hosted: bool,
    pub docs: Vec<String>,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    pub id: bool,
    pub index: bool,
    pub unique: bool,
    pub was: Option<String>,
    /// The `_id` that a stored model without `@id` gets: last, and absent from `Construct`.
    pub generated: bool,
    pub docs: Vec<String>,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct Enum {
    pub name: String,
    pub module: ModuleId,
    /// At least one, all with values of one type.
    pub members: Vec<EnumMember>,
    pub docs: Vec<String>,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct EnumMember {
    pub name: String,
    pub value: Literal,
    pub docs: Vec<String>,
}

/// `const Shape = Circle | Square`.
#[derive(Debug, Clone)]
pub struct NamedUnion {
    pub name: String,
    pub ty: Type,
    pub module: ModuleId,
    pub docs: Vec<String>,
    pub span: Span,
}
