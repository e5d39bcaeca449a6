//! Applies to the user's `Cargo.toml` only what changed between our last version of it and our new
//! one.

use toml_edit::{Array, DocumentMut, Item, Table, TableLike, Value};

pub(super) fn merge(theirs: &mut DocumentMut, before: &DocumentMut, after: &DocumentMut) {
    merge_tables(theirs.as_table_mut(), before.as_table(), after.as_table());
}

fn merge_tables(theirs: &mut dyn TableLike, before: &dyn TableLike, after: &dyn TableLike) {
    let removed = before.iter().filter(|(key, _)| !after.contains_key(key));
    for (key, _) in after.iter().chain(removed) {
        let old = before.get(key);
        let new = after.get(key);
        if same(old, new) {
            continue;
        }
        match (theirs.get_mut(key), new) {
            (None, None) => {}
            (None, Some(new)) => drop(theirs.insert(key, new.clone())),
            (Some(own), None) if same(Some(own), old) => drop(theirs.remove(key)),
            (Some(own), _) => merge_item(own, old, new),
        }
    }
}

fn merge_item(theirs: &mut Item, before: Option<&Item>, after: Option<&Item>) {
    let empty = Table::new();
    let is_table = after.or(before).is_some_and(Item::is_table_like);
    if is_table && before.is_none() && theirs.is_str() {
        // A dependency given by its version alone, to which we add features.
        let version = theirs.as_str().unwrap_or_default().to_owned();
        *theirs = Item::Value(Value::from_iter([("version", version)]));
    }
    if let Some(own) = theirs.as_table_like_mut().filter(|_| is_table) {
        let [before, after] =
            [before, after].map(|item| item.and_then(Item::as_table_like).unwrap_or(&empty));
        merge_tables(own, before, after);
        if let Some(inline) = theirs.as_inline_table_mut() {
            inline.fmt();
        }
    } else if let Some(own) = theirs.as_array_mut() {
        merge_lists(own, &strings(before), &strings(after));
    } else if let (Some(_), Some(after)) = (before, after) {
        *theirs = after.clone();
    }
}

fn merge_lists(theirs: &mut Array, before: &[&str], after: &[&str]) {
    theirs.retain(|entry| {
        entry
            .as_str()
            .is_none_or(|entry| after.contains(&entry) || !before.contains(&entry))
    });
    for entry in after {
        if !theirs.iter().any(|own| own.as_str() == Some(entry)) {
            theirs.push(*entry);
        }
    }
    theirs.fmt();
}

fn strings(item: Option<&Item>) -> Vec<&str> {
    item.and_then(Item::as_array)
        .into_iter()
        .flatten()
        .filter_map(Value::as_str)
        .collect()
}

fn same(one: Option<&Item>, other: Option<&Item>) -> bool {
    one.map(contents) == other.map(contents)
}

/// An item without its layout.
fn contents(item: &Item) -> String {
    if let Some(table) = item.as_table_like() {
        return table
            .iter()
            .map(|(key, item)| format!("{key}=({})", contents(item)))
            .collect();
    }
    item.clone()
        .into_value()
        .map(|value| value.decorated("", "").to_string())
        .unwrap_or_default()
}
