//! A set of facts that is cheap to copy and to compare with a copy, as each branch of a script
//! does.
//!
//! It is a binary trie over the bits of a variable's number. A change copies one path of it, and
//! shares the rest.

use std::sync::{Arc, OnceLock};

use super::{Basis, Fact, Path};
use crate::ir::{ModelId, VariableId};

/// The same facts always give the same tree.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Facts(Option<Arc<Node>>);

#[derive(Debug)]
struct Node {
    content: Content,
    /// The `field_bit` of each field that a fact in here relies on.
    relied_fields: u64,
    /// What `lasting` gave.
    lasting: OnceLock<Facts>,
}

#[derive(Debug, PartialEq, Eq)]
enum Content {
    /// About one variable and its fields, sorted by those.
    Leaf(Vec<Fact>),
    Fork([Facts; 2]),
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.content == other.content
    }
}

impl Eq for Node {}

impl Facts {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn get(&self, path: &Path) -> Option<&Fact> {
        self.about(path.root, 0)
            .iter()
            .find(|fact| fact.path == *path)
    }

    /// Changes the facts about a variable and its fields.
    pub fn edit(&mut self, variable: VariableId, change: impl FnOnce(&mut Vec<Fact>)) {
        let before = self.about(variable, 0);
        let mut after = before.to_vec();
        change(&mut after);
        after.sort_by(|one, other| one.path.fields.cmp(&other.path.fields));
        if after != before {
            *self = self.with(variable, after, 0);
        }
    }

    pub fn doubt_field(&self, field: (ModelId, usize)) -> Facts {
        let Some(node) = self
            .0
            .as_ref()
            .filter(|node| node.relied_fields & field_bit(field) != 0)
        else {
            return self.clone();
        };
        match &node.content {
            Content::Fork(sides) => {
                Facts::fork(sides.each_ref().map(|side| side.doubt_field(field)))
            }
            Content::Leaf(facts) => {
                let mut facts = facts.clone();
                facts
                    .iter_mut()
                    .filter(|fact| fact.path.fields.contains(&field))
                    .for_each(Fact::doubt);
                Facts::leaf(facts)
            }
        }
    }

    /// What both sets know of. `combine` is given each pair that differs.
    pub fn common(&self, other: &Facts, combine: &mut impl FnMut(&Fact, &Fact) -> Fact) -> Facts {
        self.common_below(other, 0, combine)
    }

    /// Each fact as `outlive` gives it, which must be the same on every call.
    pub fn lasting(&self, outlive: &impl Fn(&Fact) -> Option<Fact>) -> Facts {
        let Some(node) = &self.0 else {
            return Facts::default();
        };
        let lasting = node.lasting.get_or_init(|| match &node.content {
            Content::Leaf(facts) => Facts::leaf(facts.iter().filter_map(outlive).collect()),
            Content::Fork(sides) => Facts::fork(sides.each_ref().map(|side| side.lasting(outlive))),
        });
        lasting.clone()
    }

    fn common_below(
        &self,
        other: &Facts,
        depth: u32,
        combine: &mut impl FnMut(&Fact, &Fact) -> Fact,
    ) -> Facts {
        let (Some(ours), Some(theirs)) = (&self.0, &other.0) else {
            return Facts::default();
        };
        if Arc::ptr_eq(ours, theirs) {
            return self.clone();
        }
        let variable = match (&ours.content, &theirs.content) {
            (Content::Fork(ours), Content::Fork(theirs)) => {
                return Facts::fork(
                    [0, 1].map(|side| ours[side].common_below(&theirs[side], depth + 1, combine)),
                );
            }
            (Content::Leaf(facts), _) | (_, Content::Leaf(facts)) => facts[0].path.root,
        };
        let theirs = other.about(variable, depth);
        let common = self.about(variable, depth).iter().filter_map(|fact| {
            let twin = theirs.iter().find(|twin| twin.path == fact.path)?;
            Some(if twin == fact {
                fact.clone()
            } else {
                combine(fact, twin)
            })
        });
        Facts::leaf(common.collect())
    }

    fn about(&self, variable: VariableId, depth: u32) -> &[Fact] {
        match self.0.as_ref().map(|node| &node.content) {
            Some(Content::Fork(sides)) => {
                sides[side_of(variable, depth)].about(variable, depth + 1)
            }
            Some(Content::Leaf(facts)) if facts[0].path.root == variable => facts,
            _ => &[],
        }
    }

    fn with(&self, variable: VariableId, facts: Vec<Fact>, depth: u32) -> Facts {
        let mut sides = <[Facts; 2]>::default();
        match self.0.as_ref().map(|node| &node.content) {
            Some(Content::Fork(known)) => sides = known.clone(),
            Some(Content::Leaf(known)) if known[0].path.root != variable => {
                sides[side_of(known[0].path.root, depth)] = self.clone();
            }
            _ => return Facts::leaf(facts),
        }
        let side = &mut sides[side_of(variable, depth)];
        *side = side.with(variable, facts, depth + 1);
        Facts::fork(sides)
    }

    fn leaf(facts: Vec<Fact>) -> Facts {
        if facts.is_empty() {
            return Facts::default();
        }
        let relied_on = facts
            .iter()
            .filter(|fact| matches!(fact.basis, Basis::Assigned | Basis::Tested));
        let fields = relied_on.flat_map(|fact| fact.path.fields.iter());
        let relied_fields = fields.fold(0, |bits, &field| bits | field_bit(field));
        Facts::of(Content::Leaf(facts), relied_fields)
    }

    fn fork(sides: [Facts; 2]) -> Facts {
        let mut nodes = sides.iter().filter_map(|side| side.0.as_ref());
        match (nodes.next(), nodes.next()) {
            (None, _) => Facts::default(),
            (Some(only), None) if matches!(only.content, Content::Leaf(_)) => {
                Facts(Some(only.clone()))
            }
            (Some(first), second) => {
                let relied_fields =
                    first.relied_fields | second.map_or(0, |node| node.relied_fields);
                Facts::of(Content::Fork(sides), relied_fields)
            }
        }
    }

    fn of(content: Content, relied_fields: u64) -> Facts {
        Facts(Some(Arc::new(Node {
            content,
            relied_fields,
            lasting: OnceLock::new(),
        })))
    }
}

fn side_of(variable: VariableId, depth: u32) -> usize {
    (variable.0 >> depth) as usize & 1
}

/// Two fields may share a bit, which only costs a needless look.
fn field_bit((model, position): (ModelId, usize)) -> u64 {
    1 << ((model.0 as usize * 11 + position) % 64)
}
