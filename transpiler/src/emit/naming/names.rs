//! Gives every item a Rust name that is legal, conventional and its own.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{
    EnumId, FunctionId, FunctionKind, ModelId, ModuleId, Program, Type, VariableId, VariableKind,
};
use crate::ownership::program::{self, Storage};

/// Methods that generated code calls on a model through a trait, which one of the script's would
/// hide.
const TRAIT_METHODS: &[&str] = &[
    "as_mut",
    "as_ref",
    "borrow",
    "borrow_mut",
    "clone",
    "drop",
    "eq",
    "fmt",
    "into",
    "ne",
    "show",
    "to_owned",
    "write_to",
];
const RESERVED_MODULES: &[&str] = &[
    "bin",
    "core",
    "externs",
    "lib",
    "main",
    "mod",
    "places",
    "serde",
    "std",
    "tests",
    "tsl",
    "tsl_runtime",
];
const KEYWORDS: &[&str] = &[
    "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue",
    "crate", "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if",
    "impl", "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub",
    "ref", "return", "self", "static", "struct", "super", "trait", "true", "try", "type", "typeof",
    "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

#[derive(Debug, Clone, Copy)]
pub enum Convention {
    Snake,
    Camel,
    Shouting,
}

/// The name in Rust's convention. A keyword gets an underscore after it.
pub fn legal(name: &str, case: Convention) -> String {
    let converted = match case {
        Convention::Snake => name.to_snake_case(),
        Convention::Camel => name.to_upper_camel_case(),
        Convention::Shouting => name.to_shouty_snake_case(),
    };
    let is_legal = |text: &str| KEYWORDS.contains(&text) || syn::parse_str::<Ident>(text).is_ok();
    let letters: String = converted
        .chars()
        .filter(|letter| is_legal(&format!("a{letter}")))
        .collect();
    let filler = match case {
        Convention::Snake => "n",
        Convention::Camel | Convention::Shouting => "N",
    };
    match letters {
        _ if KEYWORDS.contains(&letters.as_str()) => format!("{letters}_"),
        _ if letters.is_empty() => legal("unnamed", case),
        _ if is_legal(&letters) => letters,
        _ => format!("{filler}{letters}"),
    }
}

pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// The names that one Rust namespace has.
#[derive(Debug, Clone, Default)]
pub struct Namespace(FxHashSet<String>);

impl Namespace {
    pub fn with(reserved: &[&str]) -> Namespace {
        Namespace(reserved.iter().map(|name| (*name).to_owned()).collect())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains(name)
    }

    pub fn claim(&mut self, name: &str, case: Convention) -> String {
        let wanted = legal(name, case);
        let stem = wanted.trim_end_matches('_');
        let separator = if matches!(case, Convention::Camel) {
            ""
        } else {
            "_"
        };
        let mut numbered = (2..).map(|number| format!("{stem}{separator}{number}"));
        let name = if self.has(&wanted) {
            numbered.find(|name| !self.has(name)).unwrap_or_default()
        } else {
            wanted
        };
        self.0.insert(name.clone());
        name
    }
}

#[derive(Debug, Default)]
pub struct Names {
    pub modules: FxHashMap<ModuleId, Vec<String>>,
    /// Every item of each Rust module, whatever its namespace.
    pub items: FxHashMap<Vec<String>, Namespace>,
    pub models: FxHashMap<ModelId, String>,
    pub fields: FxHashMap<ModelId, Vec<String>>,
    pub enums: FxHashMap<EnumId, (String, Vec<String>)>,
    pub functions: FxHashMap<FunctionId, String>,
    /// For each extern, the function of the root module that calls it. A macro has none.
    pub extern_callers: FxHashMap<FunctionId, String>,
    /// Constants and statics; `scopes` adds the rest.
    pub variables: FxHashMap<VariableId, String>,
}

impl Names {
    pub(super) fn of_items(lowered: &program::Program) -> Names {
        let program = &lowered.declarations;
        let mut names = Names::default();
        names.name_modules(program);
        for (id, model) in (0..).map(ModelId).zip(&program.models) {
            let name = if id.is_builtin() {
                model.name.clone()
            } else {
                names.claim(model.module, &model.name, Convention::Camel)
            };
            names.models.insert(id, name);
            let mut fields = Namespace::default();
            names.fields.insert(
                id,
                model
                    .fields
                    .iter()
                    .map(|field| fields.claim(&field.name, Convention::Snake))
                    .collect(),
            );
        }
        for (id, declared) in (0..).map(EnumId).zip(&program.enums) {
            let mut variants = Namespace::with(&["ALL"]);
            let members = declared
                .members
                .iter()
                .map(|member| variants.claim(&member.name, Convention::Camel))
                .collect();
            let name = names.claim(declared.module, &declared.name, Convention::Camel);
            names.enums.insert(id, (name, members));
        }
        names.name_functions(program, &lowered.order);
        for (id, variable) in (0..).map(VariableId).zip(&program.variables) {
            if let (
                VariableKind::Global(module),
                Storage::Const | Storage::Constant | Storage::Global,
            ) = (variable.kind, lowered.variable(id).storage)
            {
                let name = names.claim(module, &variable.name, Convention::Shouting);
                names.variables.insert(id, name);
            }
        }
        names
    }

    pub(super) fn name_extern_callers(&mut self, lowered: &program::Program) {
        let program = &lowered.declarations;
        for &id in lowered
            .order
            .iter()
            .filter(|id| program[**id].kind == FunctionKind::Extern)
        {
            let name = self.claim(ModuleId::ROOT, &program[id].name, Convention::Snake);
            self.extern_callers.insert(id, name);
        }
    }

    /// Whether any name has a letter outside ASCII.
    pub fn leave_ascii(&self) -> bool {
        let members = self
            .enums
            .values()
            .flat_map(|(_, members)| members)
            .chain(self.fields.values().flatten());
        let items = self.items.values().flat_map(|items| &items.0);
        members
            .chain(items)
            .chain(self.functions.values())
            .chain(self.variables.values())
            .any(|name| !name.is_ascii())
    }

    pub fn claim(&mut self, module: ModuleId, name: &str, case: Convention) -> String {
        self.items
            .entry(self.modules[&module].clone())
            .or_default()
            .claim(name, case)
    }

    /// A word for the type, for the name of a union or of a specialised function.
    pub fn word_for(&self, ty: &Type) -> String {
        match ty {
            Type::Never | Type::Null => "Null".to_owned(),
            Type::Bool => "Boolean".to_owned(),
            Type::Int | Type::Position => "Integer".to_owned(),
            Type::Float => "Float".to_owned(),
            Type::Str => "String".to_owned(),
            Type::Enum(id) => self.enums[id].0.clone(),
            Type::Model(id) => self.models[id].clone(),
            Type::Array(element) => format!("{}Array", self.short_word_for(element)),
            Type::Map(_, value) => format!("{}Map", self.short_word_for(value)),
            Type::Function(_) => "Function".to_owned(),
            Type::Json => "Json".to_owned(),
            Type::Library(which, _) => which.row().name.to_upper_camel_case(),
            Type::Union(members) if members.len() > 3 => "Value".to_owned(),
            Type::Union(members) => members
                .iter()
                .map(|member| self.word_for(member))
                .collect::<Vec<_>>()
                .join("Or"),
        }
    }

    fn short_word_for(&self, ty: &Type) -> String {
        if matches!(ty, Type::Union(_)) || ty.element().is_some() {
            String::new()
        } else {
            self.word_for(ty)
        }
    }

    fn name_modules(&mut self, program: &Program) {
        self.items
            .insert(Vec::new(), Namespace::with(&["main", "script", "init"]));
        let mut folders: FxHashMap<&[String], Vec<String>> = FxHashMap::default();
        for (id, module) in (0..).map(ModuleId).zip(&program.modules) {
            let mut path = Vec::new();
            for depth in (1..=module.path.len()).filter(|_| id != ModuleId::ROOT) {
                let parent = path;
                let named = folders.entry(&module.path[..depth]).or_insert_with(|| {
                    // A module's name is also its file's.
                    let ascii: String = module.path[depth - 1]
                        .chars()
                        .filter(char::is_ascii)
                        .collect();
                    let stem = legal(&ascii, Convention::Snake);
                    let is_reserved = RESERVED_MODULES.contains(&stem.trim_end_matches('_'));
                    let wanted = if is_reserved {
                        format!("{stem} module")
                    } else {
                        stem
                    };
                    let name = self
                        .items
                        .entry(parent.clone())
                        .or_default()
                        .claim(&wanted, Convention::Snake);
                    [parent, vec![name]].concat()
                });
                path = named.clone();
                self.items
                    .entry(path.clone())
                    .or_insert_with(|| Namespace::with(&["init"]));
            }
            self.modules.insert(id, path);
        }
    }

    fn name_functions(&mut self, program: &Program, order: &[FunctionId]) {
        let mut functions = order.to_vec();
        functions.sort_by_key(|id| {
            (
                program[*id].kind == FunctionKind::Local,
                program[*id].span,
                *id,
            )
        });
        let mut versions: FxHashMap<_, Vec<FunctionId>> = FxHashMap::default();
        functions
            .iter()
            .for_each(|id| versions.entry(program[*id].span).or_default().push(*id));
        let mut methods: FxHashMap<ModelId, Namespace> = FxHashMap::default();
        let mut tests = Namespace::default();
        let mut externs = Namespace::default();
        for id in functions {
            let function = &program[id];
            let types = |id: &FunctionId| {
                program[*id]
                    .params
                    .iter()
                    .map(|param| &program[*param].ty)
                    .collect::<Vec<_>>()
            };
            let others: Vec<_> = versions[&function.span].iter().map(types).collect();
            let differing = types(&id).into_iter().enumerate().filter(|(position, ty)| {
                others
                    .iter()
                    .any(|other| other.get(*position).is_some_and(|other| other != ty))
            });
            let mut words: Vec<String> = differing
                .map(|(position, ty)| {
                    self.word_for(difference(
                        ty,
                        others
                            .iter()
                            .filter_map(|other| other.get(position).copied())
                            .collect(),
                    ))
                })
                .collect();
            words.dedup();
            let stem = if matches!(function.kind, FunctionKind::Constructor(_)) {
                "new"
            } else {
                &function.name
            };
            let wanted = format!("{stem} {}", words.join(" "));
            let name = match function.kind {
                FunctionKind::TopLevel | FunctionKind::Closure => continue,
                FunctionKind::Free | FunctionKind::Local => {
                    self.claim(function.module, &wanted, Convention::Snake)
                }
                FunctionKind::Method(model) | FunctionKind::Constructor(model) => {
                    let is_hiding =
                        TRAIT_METHODS.contains(&legal(&wanted, Convention::Snake).as_str());
                    let wanted = if is_hiding {
                        format!("{wanted} {}", program[model].name)
                    } else {
                        wanted
                    };
                    methods
                        .entry(model)
                        .or_default()
                        .claim(&wanted, Convention::Snake)
                }
                FunctionKind::Test => tests.claim(&function.name, Convention::Snake),
                FunctionKind::Extern => externs.claim(&function.name, Convention::Snake),
            };
            self.functions.insert(id, name);
        }
    }
}

/// The part of a type in which it differs from others of its form: `string` of `array<string>`
/// among arrays.
fn difference<'t>(own: &'t Type, all: Vec<&'t Type>) -> &'t Type {
    fn parts(ty: &Type) -> Vec<&Type> {
        match ty {
            Type::Array(element) => vec![element],
            Type::Map(key, value) => vec![key, value],
            Type::Function(signature) => {
                signature.params.iter().chain([&signature.result]).collect()
            }
            _ => Vec::new(),
        }
    }
    let own_parts = parts(own);
    if all.iter().any(|other| {
        std::mem::discriminant(*other) != std::mem::discriminant(own)
            || parts(other).len() != own_parts.len()
    }) {
        return own;
    }
    let columns = (0..own_parts.len()).map(|position| {
        (
            own_parts[position],
            all.iter()
                .map(|other| parts(other)[position])
                .collect::<Vec<_>>(),
        )
    });
    columns
        .into_iter()
        .find(|(part, column)| column.iter().any(|other| other != part))
        .map_or(own, |(part, column)| difference(part, column))
}
