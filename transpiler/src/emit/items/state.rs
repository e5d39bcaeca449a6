//! The types of a script's instances, and the entry points of a library.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Emitter;
use crate::emit::naming::ident;
use crate::ir::{ModelId, ModuleId, VariableKind};
use crate::options::Target;

impl Emitter<'_> {
    /// `App` and `AppState`, if anything needs them.
    pub(super) fn app_items(&mut self) -> Option<TokenStream> {
        let is_library = self.options.target == Target::Library;
        if !is_library && !self.app.is_used() {
            return None;
        }
        let runtime = self.runtime_crate();
        let app = ident(&self.app.type_name);
        let state = ident(&self.app.state_name);
        if !is_library && self.app.fields.is_empty() {
            return Some(
                quote!(#[doc = " One instance of the script."] pub type #app = #runtime::App;),
            );
        }
        let fields = self.app.fields.clone().into_iter().map(|(variable, name)| {
            let holder = self.static_holder(variable);
            let ty = self.value_type(variable, self.lowered.variable(variable).repr);
            quote!(pub #name: #holder<#ty>)
        });
        let fields: Vec<TokenStream> = fields.collect();
        Some(quote! {
            #[doc = " One instance of the script. It dereferences to its variables."]
            pub type #app = #runtime::App<#state>;
            #[derive(Default)]
            pub struct #state { #(#fields),* }
        })
    }

    /// Where the first of the root's own variables is declared, or else before the router.
    pub(super) fn position_of_app(&self) -> u32 {
        let variables = self
            .app
            .fields
            .iter()
            .map(|(variable, _)| &self.program[*variable]);
        let own =
            variables.filter(|variable| variable.kind == VariableKind::Global(ModuleId::ROOT));
        let router = self
            .app
            .router
            .iter()
            .map(|router| self.program[router.function].span.start.saturating_sub(1));
        own.map(|variable| variable.span.start)
            .chain(router)
            .min()
            .unwrap_or(u32::MAX)
    }

    /// What runs the function `script`: `App::new` for any number of instances, and `init` for the
    /// default one.
    pub(super) fn library_entry(&mut self) -> TokenStream {
        let runtime = self.runtime_crate();
        let app = ident(&self.app.type_name);
        let state = ident(&self.app.state_name);
        let reservations = self.reservations();
        let start = quote!(DEFAULT.get_or_init(#app::in_default_instance));
        let (docs, result, start) = if self.output.features.contains("server") {
            let docs = " Runs the script's top level in the default instance, once, and gives its server's routes.";
            (
                docs,
                Some(quote!(-> #runtime::http::Router)),
                quote!(#start.router()),
            )
        } else {
            (
                " Runs the script's top level in the default instance, once.",
                None,
                quote!(#start;),
            )
        };
        quote! {
            impl #runtime::Script for #state {
                fn top_level(_: &#app) {
                    places::TABLE.install();
                    #reservations
                    script();
                }
            }
            #[doc = #docs]
            pub fn init() #result {
                static DEFAULT: std::sync::OnceLock<#app> = std::sync::OnceLock::new();
                #start
            }
        }
    }

    /// Statements that fault if another script stores a different model under one of these names in
    /// the same database.
    fn reservations(&mut self) -> TokenStream {
        let models = (0..)
            .map(ModelId)
            .zip(&self.program.models)
            .filter(|(_, model)| model.hosted);
        let reserve = |(id, model): (ModelId, &crate::ir::Model)| {
            let reserve = self.runtime_at("db::reserve", model.span);
            let model = self.model_path(id);
            quote!(#reserve::<#model>();)
        };
        models.map(reserve).collect()
    }
}
