//! Puts empty lines between items, as people do.

use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, ImplItem, Item, Stmt, parse_quote};

use super::layout::{BESIDE, BLANK, COMMENT};

pub(super) fn separate_items(file: &mut syn::File) {
    Separator.visit_file_mut(file);
}

struct Separator;

/// What an item is, as far as spacing goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Import,
    ModuleLine,
    Constant,
    Comment,
    Beside,
    Blank,
    Statement,
    Large,
}

impl VisitMut for Separator {
    fn visit_file_mut(&mut self, file: &mut syn::File) {
        visit_mut::visit_file_mut(self, file);
        separate(&mut file.items, item_kind);
        if !file.attrs.is_empty() {
            file.items.insert(0, parse_quote!(__tsl_blank!();));
        }
    }

    fn visit_item_mod_mut(&mut self, module: &mut syn::ItemMod) {
        visit_mut::visit_item_mod_mut(self, module);
        if let Some((_, items)) = &mut module.content {
            separate(items, item_kind);
        }
    }

    fn visit_item_impl_mut(&mut self, block: &mut syn::ItemImpl) {
        visit_mut::visit_item_impl_mut(self, block);
        separate(&mut block.items, |item| match item {
            ImplItem::Const(constant) => undocumented(&constant.attrs, Kind::Constant),
            ImplItem::Macro(call) => macro_kind(&call.mac).unwrap_or(Kind::Large),
            _ => Kind::Large,
        });
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        visit_mut::visit_block_mut(self, block);
        separate(&mut block.stmts, |stmt| match stmt {
            Stmt::Item(item) if item_kind(item) == Kind::Large => Kind::Large,
            Stmt::Macro(call) => macro_kind(&call.mac).unwrap_or(Kind::Statement),
            _ => Kind::Statement,
        });
    }
}

/// Small items of one kind stay together, and a comment stays with what follows it.
fn separate<T: syn::parse::Parse>(items: &mut Vec<T>, kind_of: impl Fn(&T) -> Kind) {
    let kinds: Vec<Kind> = items.iter().map(kind_of).collect();
    let mut previous = Kind::Blank;
    for (row, item) in std::mem::take(items).into_iter().enumerate() {
        if kinds[row] != Kind::Beside {
            if !matches!(previous, Kind::Blank | Kind::Comment) {
                let next = kinds[row..]
                    .iter()
                    .copied()
                    .find(|kind| *kind != Kind::Comment)
                    .unwrap_or(previous);
                if previous == Kind::Large || (next != previous && next != Kind::Blank) {
                    items.push(parse_quote!(__tsl_blank!();));
                }
            }
            previous = kinds[row];
        }
        items.push(item);
    }
}

fn item_kind(item: &Item) -> Kind {
    match item {
        Item::Use(_) => Kind::Import,
        Item::Mod(module) if module.content.is_none() => Kind::ModuleLine,
        Item::Const(constant) => undocumented(&constant.attrs, Kind::Constant),
        Item::Static(variable) => undocumented(&variable.attrs, Kind::Constant),
        Item::Macro(call) => macro_kind(&call.mac).unwrap_or(Kind::Large),
        _ => Kind::Large,
    }
}

fn undocumented(attributes: &[Attribute], kind: Kind) -> Kind {
    if attributes.is_empty() {
        kind
    } else {
        Kind::Large
    }
}

fn macro_kind(call: &syn::Macro) -> Option<Kind> {
    let markers = [
        (COMMENT, Kind::Comment),
        (BESIDE, Kind::Beside),
        (BLANK, Kind::Blank),
    ];
    markers
        .into_iter()
        .find(|(name, _)| call.path.is_ident(name))
        .map(|(_, kind)| kind)
}
