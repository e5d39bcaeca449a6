//! The function that builds a server's axum router.

use proc_macro2::TokenStream;
use quote::quote;

use crate::emit::Emitter;
use crate::emit::app::Router;
use crate::emit::naming::ident;
use crate::ir::Segment;

impl Emitter<'_> {
    pub(super) fn router(&mut self, router: &Router) -> TokenStream {
        self.output.features.extend(["http", "server"]);
        let name = ident(&self.names.functions[&router.function]);
        let handle = self.app.handle.clone();
        let app = self.app_type();
        let param = self
            .app
            .is_used_by(router.function)
            .then(|| quote!(#handle: &#app));
        let ty = self.imported("http::Router");
        let routes = self.routes(router);
        let has_state = router
            .routes
            .iter()
            .any(|(_, _, handler)| handler.takes_state());
        let state = has_state.then(|| quote!(.with_state(#handle.clone())));
        self.import_trait("http::Unrouted");
        let folders = router
            .folders
            .iter()
            .map(|(path, folder, _)| quote!((#path, #folder)));
        let rest = if router.folders.is_empty() {
            quote!(.or_not_found())
        } else {
            quote!(.or_files(&[#(#folders),*]))
        };
        let comments = router
            .folders
            .iter()
            .flat_map(|(_, _, notes)| notes.above.iter().chain(&notes.beside));
        // The layer that is added last runs first.
        let layers = router.middleware.iter().rev().map(|handler| {
            let name = &handler.name;
            if handler.takes_state() {
                let layer = self.imported("http::middleware_with_state");
                quote!(.layer(#layer(#handle.clone(), #name)))
            } else {
                let layer = self.imported("http::middleware");
                quote!(.layer(#layer(#name)))
            }
        });
        let layers: Vec<TokenStream> = layers.collect();
        quote! {
            pub fn #name(#param) -> #ty {
                #(__tsl_comment!(#comments);)*
                #ty::new() #routes #state #rest #(#layers)*
            }
        }
    }

    /// One `.route` for each path, with all its methods.
    fn routes(&mut self, router: &Router) -> TokenStream {
        let mut paths: Vec<(String, TokenStream)> = Vec::new();
        for (method, path, handler) in &router.routes {
            let path = as_axum_has_it(path);
            let name = &handler.name;
            if let Some((_, methods)) = paths.iter_mut().find(|(other, _)| *other == path) {
                let method = ident(method);
                methods.extend(quote!(.#method(#name)));
            } else {
                let method = self.imported(&format!("axum::routing::{method}"));
                paths.push((path, quote!(#method(#name))));
            }
        }
        paths
            .iter()
            .map(|(path, methods)| quote!(.route(#path, #methods)))
            .collect()
    }
}

fn as_axum_has_it(path: &str) -> String {
    let segments = Segment::all_of(path).map(|segment| match segment {
        Segment::Literal(text) => text.to_owned(),
        Segment::Parameter(name) => format!("{{{name}}}"),
    });
    format!("/{}", segments.collect::<Vec<_>>().join("/"))
}
