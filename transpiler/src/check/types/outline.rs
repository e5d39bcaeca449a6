//! A type written out without the names of its slots, so that types from different places can be
//! compared.

use rustc_hash::FxHashMap;

use super::{Kind, Slot, Ty, Types};
use crate::builtins::LibraryType;

/// All that inference knew of some types at one moment.
#[derive(Default, Clone, PartialEq, Eq, Hash)]
pub struct Outline(Vec<Stroke>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Stroke {
    Plain(Ty),
    Array,
    Map,
    Function,
    Library(LibraryType),
    /// Opens a slot. Its members follow.
    Slot {
        is_open: bool,
        mixes_numbers: bool,
        is_all_json: bool,
    },
    /// The slot that was opened at this position.
    Again(usize),
    /// Opens what a map holds under a key, or under keys that are computed.
    Key(Option<String>),
    End,
}

impl Outline {
    /// Whether each slot holds something, and none is a function's, which only its calls will fill.
    pub fn is_filled(&self) -> bool {
        let has_empty_slot = self
            .0
            .windows(2)
            .any(|pair| matches!(pair, [Stroke::Slot { .. }, Stroke::End]));
        !has_empty_slot && !self.0.contains(&Stroke::Function)
    }

    /// What is left is the same for types that are the same in Rust.
    pub fn without_keys(mut self) -> Outline {
        let mut depth_in_key = 0;
        self.0.retain(|stroke| {
            let is_in_key = depth_in_key > 0 || matches!(stroke, Stroke::Key(_));
            match stroke {
                Stroke::Key(_) | Stroke::Slot { .. } if is_in_key => depth_in_key += 1,
                Stroke::End if is_in_key => depth_in_key -= 1,
                _ => {}
            }
            !is_in_key
        });
        self
    }
}

#[derive(Default)]
struct Drawing {
    strokes: Vec<Stroke>,
    opened: FxHashMap<Slot, usize>,
}

impl Types {
    pub fn outline(&mut self, types: &[Ty]) -> Outline {
        let mut drawing = Drawing::default();
        for &ty in types {
            self.draw(ty, &mut drawing);
            drawing.strokes.push(Stroke::End);
        }
        Outline(drawing.strokes)
    }

    fn draw(&mut self, ty: Ty, drawing: &mut Drawing) {
        for member in self.members(ty) {
            match self.kind(member) {
                Kind::Array(elements) => {
                    drawing.strokes.push(Stroke::Array);
                    self.draw_slot(elements, drawing);
                }
                Kind::Map(keys, values) => {
                    drawing.strokes.push(Stroke::Map);
                    self.draw_slot(keys, drawing);
                    self.draw_slot(values, drawing);
                }
                Kind::Library(which, Some(held)) => {
                    drawing.strokes.push(Stroke::Library(which));
                    self.draw_slot(held, drawing);
                }
                Kind::Function(_) => drawing.strokes.push(Stroke::Function),
                _ => drawing.strokes.push(Stroke::Plain(member)),
            }
        }
    }

    fn draw_slot(&mut self, slot: Slot, drawing: &mut Drawing) {
        let slot = self.root(slot);
        if let Some(&position) = drawing.opened.get(&slot) {
            return drawing.strokes.push(Stroke::Again(position));
        }
        drawing.opened.insert(slot, drawing.opened.len());
        drawing.strokes.push(Stroke::Slot {
            is_open: self.is_open(slot),
            mixes_numbers: self.mixes_numbers(slot),
            is_all_json: self.is_all_json(slot),
        });
        let contents = self.peek(slot);
        self.draw(contents, drawing);
        drawing.strokes.push(Stroke::End);
        let entries = self
            .record(slot)
            .map(|record| record.entries())
            .unwrap_or_default();
        for (key, members) in entries {
            drawing.strokes.push(Stroke::Key(key));
            let stored = self.listed(members);
            self.draw(stored, drawing);
            drawing.strokes.push(Stroke::End);
        }
    }
}
