//! Joins a program's files into one, for the places that cannot have several: macros and build
//! scripts.

use syn::Item;

use crate::emit;

/// The root file, with each `mod name;` that stands for another of the files replaced by that
/// file's items.
pub fn nest(files: &[emit::File]) -> syn::File {
    nested(files, &[]).expect("a program has a root file")
}

fn nested(files: &[emit::File], path: &[String]) -> Option<syn::File> {
    let file = files
        .iter()
        .find(|file| file.module_path.iter().map(|name| unraw(name)).eq(path))?;
    let mut syntax = super::syntax(file.tokens.clone());
    for item in &mut syntax.items {
        if let Item::Mod(module) = item
            && module.content.is_none()
            && let Some(child) = nested(
                files,
                &[path, &[unraw(&module.ident.to_string()).to_owned()]].concat(),
            )
        {
            module.attrs.extend(child.attrs);
            module.content = Some((Default::default(), child.items));
            module.semi = None;
        }
    }
    Some(syntax)
}

fn unraw(name: &str) -> &str {
    name.trim_start_matches("r#")
}

/// Whether the file has the line `mod name;`.
pub fn declares_module(file: &syn::File, name: &str) -> bool {
    file.items.iter().any(|item| is_module_line(item, name))
}

/// Puts an item in place of the line `mod name;`, if the file has it.
pub fn replace_module(file: &mut syn::File, name: &str, replacement: Item) {
    if let Some(line) = file
        .items
        .iter_mut()
        .find(|item| is_module_line(item, name))
    {
        *line = replacement;
    }
}

fn is_module_line(item: &Item, name: &str) -> bool {
    matches!(item, Item::Mod(module) if module.content.is_none() && module.ident == name)
}

/// For a root that becomes a module: the lints that it allows can only be allowed for a whole
/// crate.
pub fn remove_crate_lints(root: &mut syn::File) {
    root.attrs
        .retain(|attribute| !attribute.path().is_ident("allow"));
}
