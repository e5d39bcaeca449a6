//! A type whose `new` takes nothing is `Default`.
//!
//! ```text
//! before: impl Stack { fn new() -> Stack { … } }
//! after:  impl Stack { … } impl Default for Stack { fn default() -> Self { Self::new() } }
//! ```

use super::forms::standard_name;
use syn::{ImplItem, Item, ReturnType, Type, parse_quote};

pub fn add(items: &mut Vec<Item>) {
    let name = standard_name(items, parse_quote!(std::default::Default));
    for at in (0..items.len()).rev() {
        match &mut items[at] {
            Item::Mod(module) => module.content.iter_mut().for_each(|(_, inner)| add(inner)),
            Item::Impl(block)
                if block.trait_.is_none()
                    && block
                        .items
                        .iter()
                        .any(|item| is_plain_new(item, &block.self_ty)) =>
            {
                let owner = &block.self_ty;
                let default =
                    parse_quote!(impl #name for #owner { fn default() -> Self { Self::new() } });
                items.insert(at + 1, default);
            }
            _ => {}
        }
    }
}

fn is_plain_new(item: &ImplItem, owner: &Type) -> bool {
    matches!(item, ImplItem::Fn(method) if method.sig.ident == "new"
        && method.sig.inputs.is_empty()
        && matches!(&method.sig.output, ReturnType::Type(_, result) if **result == *owner))
}
