//! Lays the items out in files, in the script's order, and writes the entry points.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashMap;

use crate::emit::naming::ident;
use crate::emit::types::Ability;
use crate::emit::{Emitter, File};
use crate::ir::{EnumId, FunctionId, FunctionKind, ModelId, ModuleId, Type};
use crate::options::Target;
use crate::ownership::program::{Site, StmtKind, Storage};

/// The items of each Rust module, with the place in the script that orders them.
type Items = BTreeMap<Vec<String>, Vec<(u32, TokenStream)>>;

impl Emitter<'_> {
    pub fn files(&mut self) -> Vec<File> {
        let mut items: Items = self
            .names
            .items
            .keys()
            .map(|path| (path.clone(), Vec::new()))
            .collect();
        let mut methods: FxHashMap<ModelId, Vec<TokenStream>> = FxHashMap::default();
        self.require_promised();
        let mut functions = self
            .lowered
            .named_functions()
            .map(|function| function.id)
            .collect::<Vec<_>>();
        functions.sort_by_key(|id| (self.program[*id].span, *id));
        for &id in &functions {
            let function = &self.program[id];
            let lowered = &self.lowered.functions[&id];
            self.move_to(if function.kind == FunctionKind::Extern {
                ModuleId::ROOT
            } else {
                function.module
            });
            match function.kind {
                FunctionKind::Free if self.app.is_router(id) => {
                    self.router_and_handlers(&mut items)
                }
                FunctionKind::Free | FunctionKind::Local => {
                    let tokens = self.function(lowered);
                    self.add(&mut items, function.span.start, tokens);
                }
                FunctionKind::Method(model) | FunctionKind::Constructor(model) => {
                    self.move_to(self.program[model].module);
                    methods
                        .entry(model)
                        .or_default()
                        .push(self.function(lowered));
                }
                FunctionKind::Extern => {
                    let signature = self.signature(lowered);
                    self.output.externs.push(quote!(pub #signature));
                    if let Some(caller) = self.extern_caller(lowered) {
                        self.add(&mut items, function.span.start, caller);
                    }
                }
                FunctionKind::TopLevel | FunctionKind::Closure | FunctionKind::Test => {}
            }
        }
        let mut inits = Vec::new();
        for &module in &self.program.run_order {
            self.top_level(module, &mut items, &mut inits);
        }
        self.tests(&functions, &mut items);
        self.types(&mut items, &methods);
        let paths: Vec<Vec<String>> = items.keys().cloned().collect();
        items
            .into_iter()
            .map(|(path, items)| self.file(path, items, &paths))
            .collect()
    }

    fn router_and_handlers(&mut self, items: &mut Items) {
        let Some(router) = self.app.router.clone() else {
            return;
        };
        let tokens = self.router(&router);
        self.add(items, self.program[router.function].span.start, tokens);
        for handler in &router.middleware {
            let tokens = self.middleware(handler);
            self.add(items, self.program[handler.function.id].span.start, tokens);
        }
        for (_, path, handler) in &router.routes {
            let tokens = self.route_handler(handler, path);
            self.add(items, self.program[handler.function.id].span.start, tokens);
        }
    }

    fn move_to(&mut self, module: ModuleId) {
        self.paths.move_to(&self.names.modules[&module]);
    }

    fn add(&self, items: &mut Items, position: u32, tokens: TokenStream) {
        items
            .entry(self.paths.here().to_vec())
            .or_default()
            .push((position, tokens));
    }

    /// What stored models need, and all that Rust code may want of the types that it is given.
    fn require_promised(&mut self) {
        let exports = self.options.target.exports();
        let models = (0..self.program.models.len() as u32)
            .map(ModelId)
            .filter(|id| !id.is_builtin());
        let enums = (0..self.program.enums.len() as u32)
            .map(EnumId)
            .map(Type::Enum);
        let unions = self
            .program
            .named_unions
            .iter()
            .map(|named| named.ty.core());
        for ty in models.map(Type::Model).chain(enums).chain(unions) {
            if matches!(ty, Type::Model(id) if self.program[id].stored) {
                self.require(&ty, Ability::Stored);
            }
            for ability in [
                Ability::Show,
                Ability::Serialize,
                Ability::Deserialize,
                Ability::Lookup,
            ]
            .into_iter()
            .filter(|_| exports)
            {
                self.require(&ty, ability);
            }
            if matches!(ty, Type::Union(_)) {
                self.union_path(&ty);
            }
        }
    }

    fn top_level(&mut self, module: ModuleId, items: &mut Items, inits: &mut Vec<ModuleId>) {
        let id = self.program[module].top_level;
        let function = &self.lowered.functions[&id];
        let stmts = &function.body.stmts;
        let target = self.options.target;
        self.move_to(module);
        self.enter(function);
        let mut start = 0;
        for (position, stmt) in stmts.iter().enumerate() {
            if let StmtKind::Define(variable, value) = &stmt.kind
                && !matches!(
                    self.lowered.variable(*variable).storage,
                    Storage::Local | Storage::Cell
                )
                && self.app.field(*variable).is_none()
            {
                let tokens = self.global(*variable, value.as_ref(), stmt, &stmts[start..position]);
                self.add(items, stmt.span.start, tokens);
                start = if self.lowered.variable(*variable).storage == Storage::Const {
                    start
                } else {
                    position + 1
                };
            }
        }
        if target == Target::Items {
            return;
        }
        let body = self.with_app(function, |this| this.stmts(stmts));
        let allow = self.allowance(function);
        if module != ModuleId::ROOT {
            if !body.is_empty() {
                inits.push(module);
                self.add(
                    items,
                    u32::MAX,
                    quote!(#[doc = " Runs the module's top level."] #allow pub fn init() { #body }),
                );
            }
            return;
        }
        let calls = inits.iter().map(|module| self.item(*module, "init"));
        let body = quote!({ #(#calls();)* #body });
        let runtime = self.runtime_crate();
        if let Some(tokens) = self.app_items() {
            self.add(items, self.position_of_app(), tokens);
        }
        let entry = match target {
            Target::Block | Target::Items => {
                let result =
                    self.result_type(&self.program[id].result, self.classes.at(&Site::Result(id)));
                let params = &self.wants.host_params;
                quote!(#allow fn script(#(#params),*) #result #body)
            }
            Target::Binary => {
                quote!(#allow fn script() #body fn main() { #runtime::run(script, &places::TABLE); })
            }
            Target::Library => {
                let entry = self.library_entry();
                quote!(#allow fn script() #body #entry)
            }
        };
        self.add(items, u32::MAX, entry);
    }

    fn tests(&mut self, functions: &[FunctionId], items: &mut Items) {
        let is_test = |id: &&FunctionId| self.program[**id].kind == FunctionKind::Test;
        let tests: Vec<FunctionId> = functions.iter().filter(is_test).copied().collect();
        if tests.is_empty() || self.options.target == Target::Block {
            return;
        }
        self.paths.move_to(&["tests".to_owned()]);
        let written = tests.iter().map(|&id| {
            let function = &self.lowered.functions[&id];
            self.enter(function);
            let name = ident(&self.names.functions[&id]);
            let docs = super::declarations::docs(&self.program[id].docs);
            let body = self.with_app(function, |this| this.stmts(&function.body.stmts));
            let allow = self.allowance(function);
            let runtime = self.runtime_crate();
            quote!(#docs #[test] #allow fn #name() { #runtime::test(|| { #body }, &super::places::TABLE); })
        });
        let written: Vec<TokenStream> = written.collect();
        let patterns = self.pattern_statics();
        let uses = self.use_lines();
        self.move_to(ModuleId::ROOT);
        self.add(
            items,
            u32::MAX,
            quote!(#[cfg(test)] mod tests { #uses #patterns #(#written)* }),
        );
    }

    /// These come last, when all that the program does with them is known.
    fn types(&mut self, items: &mut Items, methods: &FxHashMap<ModelId, Vec<TokenStream>>) {
        for (id, model) in (0..)
            .map(ModelId)
            .zip(&self.program.models)
            .filter(|(id, _)| !id.is_builtin())
        {
            self.move_to(model.module);
            let tokens = self.model(id, methods.get(&id).map_or(&[], Vec::as_slice));
            self.add(items, model.span.start, tokens);
        }
        for (id, declared) in (0..).map(EnumId).zip(&self.program.enums) {
            self.move_to(declared.module);
            let tokens = self.enumeration(id);
            self.add(items, declared.span.start, tokens);
        }
        let mut written: Vec<Type> = Vec::new();
        while let Some(ty) = self
            .needs
            .unions()
            .keys()
            .find(|ty| !written.contains(ty))
            .cloned()
        {
            self.move_to(self.needs.unions()[&ty].module);
            let named = self
                .program
                .named_unions
                .iter()
                .find(|named| named.ty.core() == ty);
            let tokens = self.union(&ty);
            self.add(
                items,
                named.map_or(u32::MAX - 1, |named| named.span.start),
                tokens,
            );
            written.push(ty);
        }
    }

    fn pattern_statics(&mut self) -> TokenStream {
        let here = self
            .wants
            .patterns
            .iter()
            .filter(|pattern| pattern.module_path == self.paths.here());
        let (sources, names): (Vec<_>, Vec<_>) = here
            .map(|pattern| (pattern.source.clone(), pattern.name.clone()))
            .unzip();
        let pattern = if names.is_empty() {
            quote!()
        } else {
            self.runtime("regex::Pattern")
        };
        quote!(#(static #names: #pattern = #pattern::literal(#sources);)*)
    }

    fn file(
        &mut self,
        path: Vec<String>,
        mut items: Vec<(u32, TokenStream)>,
        paths: &[Vec<String>],
    ) -> File {
        self.paths.move_to(&path);
        items.sort_by_key(|(position, _)| *position);
        let items = items.into_iter().map(|(_, tokens)| tokens);
        let children = paths
            .iter()
            .filter_map(|other| other.split_last())
            .filter(|(_, parent)| **parent == path[..]);
        let children = children.map(|(name, _)| ident(name));
        let is_crate =
            path.is_empty() && matches!(self.options.target, Target::Binary | Target::Library);
        let module = (0..)
            .map(ModuleId)
            .zip(&self.program.modules)
            .find(|(id, _)| self.names.modules[id] == path);
        let header = module
            .filter(|_| is_crate || !path.is_empty())
            .map(|(_, module)| &module.header[..])
            .unwrap_or_default();
        let header = header.iter().map(|line| {
            if line.is_empty() || line.starts_with(' ') {
                line.clone()
            } else {
                format!(" {line}")
            }
        });
        // Rust only takes these lints for a whole crate.
        let scripts = (is_crate && self.names.leave_ascii()).then(
            || quote!(#![allow(confusable_idents, mixed_script_confusables, uncommon_codepoints)]),
        );
        let places = (path.is_empty() && self.options.target != Target::Block).then(|| {
            quote!(
                mod places;
            )
        });
        let externs = (path.is_empty() && !self.output.externs.is_empty()).then(|| {
            quote!(
                mod externs;
            )
        });
        let patterns = self.pattern_statics();
        let uses = self.use_lines();
        let tokens = quote!(#(#![doc = #header])* #scripts #externs #places #(pub mod #children;)* #uses #patterns #(#items)*);
        File {
            module_path: path,
            tokens,
        }
    }
}
