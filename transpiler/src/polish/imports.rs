//! Removes the import of a standard type that the code does not name, as when the emitter has tried
//! one way to write an expression and then chosen another.
//!
//! ```text
//! before: use std::rc::Rc; fn main() {}
//! after:  fn main() {}
//! ```

use syn::Item;

use super::forms::uses;

/// None of these is a trait, which code can need without naming it.
const TYPES: [&str; 3] = ["Arc", "Rc", "VecDeque"];

pub fn remove_unused(items: &mut Vec<Item>) {
    for name in TYPES.map(|name| quote::format_ident!("{name}")) {
        let is_import = |item: &Item| matches!(item, Item::Use(import) if is_standard(import) && uses(import, &name) > 0);
        if items.iter().any(is_import)
            && items
                .iter()
                .all(|item| is_import(item) || uses(item, &name) == 0)
        {
            items.retain(|item| !is_import(item));
        }
    }
}

fn is_standard(import: &syn::ItemUse) -> bool {
    matches!(&import.tree, syn::UseTree::Path(path) if path.ident == "std")
}
