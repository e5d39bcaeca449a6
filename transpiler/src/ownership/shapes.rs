//! Classes of places that one array, map, model or function can flow between. A class has one representation.
//!
//! A node stands for the core of a type: what is inside every `Result` and `Option`. Where the core is a union, each
//! member has one class for the whole program, because the union is one Rust enum.

use rustc_hash::FxHashMap;

use crate::ir::{Expr, ExprId, FunctionId, ModelId, Type, VariableId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(u32);

impl Node {
    /// Of every value that has no identity, and of every class that nothing was learnt about.
    pub const PLAIN: Node = Node(0);
}

/// What a value is kept in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hold {
    #[default]
    Owned,
    /// Owned, and contains its own type.
    Boxed,
    /// Copied often and never changed afterwards.
    Counted,
    /// Changed through one name and seen through another.
    Shared,
}

/// Where a node hangs.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Site {
    Variable(VariableId),
    Expr(ExprId),
    Result(FunctionId),
    Field(ModelId, usize),
    Member(Type),
}

/// A child of a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Element,
    Param(usize),
    Result,
}

#[derive(Debug, Clone, Default)]
pub struct Class {
    pub hold: Hold,
    /// An array that is changed at its front.
    pub queue: bool,
    /// An array that is lent where a `Vec` is needed.
    flat: bool,
    /// The runtime fixes its Rust type; for a function, that means parameters by value.
    pub pinned: bool,
    /// Rust code names its type, so it is in no reference count or queue that could be done without.
    pub public: bool,
    /// The parameters that some function of this class changes.
    pub changed_params: Vec<usize>,
    is_function: bool,
    /// Only values that a rewrite added are in it.
    pub added: bool,
    parts: Vec<(Part, Node)>,
}

impl Class {
    pub fn may_queue(&self) -> bool {
        !(self.pinned || self.public || self.flat)
    }
}

#[derive(Debug, Clone)]
pub struct Shapes {
    parents: Vec<Node>,
    sizes: Vec<u32>,
    classes: Vec<Class>,
    sites: FxHashMap<Site, Node>,
    /// Grows whenever something changes that earlier conclusions may rest on.
    pub version: usize,
    /// All of the script's own places have their nodes.
    pub is_rewriting: bool,
    /// Joining classes has changed how some of the script's own values are held.
    pub was_reheld: bool,
}

impl Default for Shapes {
    fn default() -> Shapes {
        let (parents, sizes, classes) = (vec![Node::PLAIN], vec![1], vec![Class::default()]);
        Shapes {
            parents,
            sizes,
            classes,
            sites: FxHashMap::default(),
            version: 0,
            is_rewriting: false,
            was_reheld: false,
        }
    }
}

/// Whether values of this core type have an identity that a script can observe.
pub fn has_identity(core: &Type) -> bool {
    match core {
        Type::Array(_) | Type::Map(..) => true,
        Type::Model(model) => !model.is_builtin(),
        _ => false,
    }
}

pub fn may_hold_cells(ty: &Type) -> bool {
    ty.members().iter().any(|member| match member {
        Type::Library(_, Some(held)) => may_hold_cells(held),
        _ => has_identity(member) || *member == Type::Json,
    })
}

fn is_tracked(core: &Type) -> bool {
    has_identity(core) || matches!(core, Type::Function(_))
}

impl Shapes {
    pub fn root(&self, mut node: Node) -> Node {
        while self.parents[node.0 as usize] != node {
            node = self.parents[node.0 as usize];
        }
        node
    }

    pub fn class(&self, node: Node) -> &Class {
        &self.classes[self.root(node).0 as usize]
    }

    pub fn hold(&self, node: Node) -> Hold {
        self.class(node).hold
    }

    pub fn at(&self, site: &Site) -> Node {
        self.sites.get(site).map_or(Node::PLAIN, |node| self.root(*node))
    }

    pub fn of(&self, expr: &Expr) -> Node {
        self.at(&Site::Expr(expr.id))
    }

    pub fn variable(&self, variable: VariableId) -> Node {
        self.at(&Site::Variable(variable))
    }

    pub fn part(&self, node: Node, part: Part) -> Node {
        let found = self.class(node).parts.iter().find(|(candidate, _)| *candidate == part);
        found.map_or(Node::PLAIN, |(_, child)| self.root(*child))
    }

    pub fn update(&mut self, node: Node, change: impl FnOnce(&mut Class)) {
        let root = self.root(node);
        if root != Node::PLAIN {
            change(&mut self.classes[root.0 as usize]);
        }
    }

    pub fn has_cells(&self) -> bool {
        self.classes.iter().any(|class| class.hold > Hold::Boxed)
    }

    pub fn has_queues(&self) -> bool {
        self.classes.iter().any(|class| class.queue || class.flat)
    }

    pub fn share_all(&mut self) {
        for class in self.classes.iter_mut().skip(1).filter(|class| !class.pinned && !class.is_function) {
            class.hold = Hold::Shared;
        }
    }

    pub fn make(&mut self, site: Site, ty: &Type) -> Node {
        if !is_tracked(&ty.core()) {
            return Node::PLAIN;
        }
        if let Some(node) = self.sites.get(&site) {
            return *node;
        }
        let node = self.fresh(ty);
        self.sites.insert(site, node);
        node
    }

    pub fn make_part(&mut self, node: Node, part: Part, ty: &Type) -> Node {
        if node == Node::PLAIN || !is_tracked(&ty.core()) {
            return Node::PLAIN;
        }
        let mut child = self.part(node, part);
        if child == Node::PLAIN {
            child = self.fresh(ty);
            self.update(node, |class| class.parts.push((part, child)));
        }
        child
    }

    /// Records that a value goes from one place to another, whose type may be wider or narrower.
    pub fn flow(&mut self, (from, from_type): (Node, &Type), (to, to_type): (Node, &Type)) {
        match (from_type.core(), to_type.core()) {
            (Type::Union(_), Type::Union(_)) => {}
            (Type::Union(_), member) => self.join_member(to, member),
            (member, Type::Union(_)) => self.join_member(from, member),
            (from_core, to_core) if from_core == to_core => self.unify(from, to),
            _ => {}
        }
    }

    fn join_member(&mut self, node: Node, member: Type) {
        let class = self.make(Site::Member(member.clone()), &member);
        self.unify(node, class);
    }

    pub fn unify(&mut self, first: Node, second: Node) {
        let (mut kept, mut merged) = (self.root(first), self.root(second));
        if kept == merged || kept == Node::PLAIN || merged == Node::PLAIN {
            return;
        }
        if self.sizes[kept.0 as usize] < self.sizes[merged.0 as usize] {
            std::mem::swap(&mut kept, &mut merged);
        }
        self.sizes[kept.0 as usize] += self.sizes[merged.0 as usize];
        self.parents[merged.0 as usize] = kept;
        self.version += 1;
        let old = std::mem::take(&mut self.classes[merged.0 as usize]);
        let lesser = std::cmp::min_by_key(&old, self.class(kept), |class| class.hold);
        self.was_reheld |= self.is_rewriting && !lesser.added && old.hold != self.class(kept).hold;
        self.update(kept, |class| {
            class.pinned |= old.pinned;
            class.added &= old.added;
            class.flat |= old.flat;
            class.public |= old.public;
            class.hold = if class.pinned { Hold::Owned } else { class.hold.max(old.hold) };
            class.queue = (class.queue || old.queue) && class.may_queue();
            class.changed_params.extend(old.changed_params);
            class.changed_params.sort_unstable();
            class.changed_params.dedup();
        });
        for (part, child) in old.parts {
            match self.part(kept, part) {
                Node::PLAIN => self.update(kept, |class| class.parts.push((part, child))),
                own => self.unify(own, child),
            }
        }
    }

    /// Gives two collections one element class and one container, while each keeps its own hold.
    pub fn unify_inside(&mut self, first: Node, second: Node, core: &Type) {
        let Some(element) = core.element() else { return };
        let elements = [first, second].map(|node| self.make_part(node, Part::Element, element));
        self.unify(elements[0], elements[1]);
        let (one, other) = (self.class(first), self.class(second));
        if one.queue != other.queue {
            let queue = one.may_queue() && other.may_queue();
            self.version += 1;
            for node in [first, second] {
                self.update(node, |class| (class.queue, class.flat) = (queue, !queue));
            }
        }
    }

    fn fresh(&mut self, ty: &Type) -> Node {
        let node = Node(self.parents.len() as u32);
        self.parents.push(node);
        self.sizes.push(1);
        self.classes.push(Class {
            is_function: matches!(ty.core(), Type::Function(_)),
            added: self.is_rewriting,
            ..Class::default()
        });
        node
    }
}
