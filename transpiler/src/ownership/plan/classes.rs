//! Classes of places that one array, map, model or function can flow between. A class has one
//! representation.
//!
//! A class stands for the core of a type: what is inside every `Result` and `Option`. Where the
//! core is a union, each member has one class for the whole program, because the union is one Rust
//! enum.

use rustc_hash::FxHashMap;

use crate::ir::{Expr, ExprId, FunctionId, ModelId, Program, Type, VariableId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(u32);

impl ClassId {
    /// Of every value that has no identity, and of every class that nothing was learnt about.
    pub const PLAIN: ClassId = ClassId(0);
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

/// Something that has a class.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Site {
    Variable(VariableId),
    Expr(ExprId),
    Result(FunctionId),
    Field(ModelId, usize),
    Member(Type),
}

/// What lies inside a value, and has a class of its own.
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
    /// Rust code names its type, so it is in no reference count or queue that could be done
    /// without.
    pub public: bool,
    /// Its values may reach other threads, so its cells and reference counts are those that allow
    /// it.
    threaded: bool,
    /// The parameters that some function of this class changes.
    pub changed_params: Vec<usize>,
    is_function: bool,
    /// Only values that a rewrite added are in it.
    pub added: bool,
    parts: Vec<(Part, ClassId)>,
}

impl Class {
    pub fn may_queue(&self) -> bool {
        !(self.pinned || self.public || self.flat)
    }
}

#[derive(Debug, Clone)]
pub struct Classes {
    parents: Vec<ClassId>,
    sizes: Vec<u32>,
    classes: Vec<Class>,
    sites: FxHashMap<Site, ClassId>,
    /// Grows whenever something changes that earlier conclusions may rest on.
    pub version: usize,
    /// All of the script's own places have their classes.
    pub is_rewriting: bool,
    /// Joining classes has changed how some of the script's own values are held.
    pub was_reheld: bool,
}

impl Default for Classes {
    fn default() -> Classes {
        let parents = vec![ClassId::PLAIN];
        let sizes = vec![1];
        let classes = vec![Class::default()];
        Classes {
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

impl Classes {
    pub fn root(&self, mut id: ClassId) -> ClassId {
        while self.parents[id.0 as usize] != id {
            id = self.parents[id.0 as usize];
        }
        id
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[self.root(id).0 as usize]
    }

    pub fn hold(&self, id: ClassId) -> Hold {
        self.class(id).hold
    }

    pub fn at(&self, site: &Site) -> ClassId {
        self.sites
            .get(site)
            .map_or(ClassId::PLAIN, |id| self.root(*id))
    }

    pub fn of(&self, expr: &Expr) -> ClassId {
        self.at(&Site::Expr(expr.id))
    }

    pub fn variable(&self, variable: VariableId) -> ClassId {
        self.at(&Site::Variable(variable))
    }

    pub fn part(&self, id: ClassId, part: Part) -> ClassId {
        let found = self
            .class(id)
            .parts
            .iter()
            .find(|(candidate, _)| *candidate == part);
        found.map_or(ClassId::PLAIN, |(_, child)| self.root(*child))
    }

    pub fn update(&mut self, id: ClassId, change: impl FnOnce(&mut Class)) {
        let root = self.root(id);
        if root != ClassId::PLAIN {
            change(&mut self.classes[root.0 as usize]);
        }
    }

    pub fn has_cells(&self) -> bool {
        self.classes.iter().any(|class| class.hold > Hold::Boxed)
    }

    pub fn has_queues(&self) -> bool {
        self.classes.iter().any(|class| class.queue || class.flat)
    }

    pub fn is_threaded(&self, class: ClassId) -> bool {
        self.class(class).threaded
    }

    pub fn thread_all(&mut self) {
        self.classes
            .iter_mut()
            .for_each(|class| class.threaded = true);
    }

    pub fn share_all(&mut self) {
        for class in self
            .classes
            .iter_mut()
            .skip(1)
            .filter(|class| !class.pinned && !class.is_function)
        {
            class.hold = Hold::Shared;
        }
    }

    pub fn make(&mut self, site: Site, ty: &Type) -> ClassId {
        if !is_tracked(&ty.core()) {
            return ClassId::PLAIN;
        }
        if let Some(id) = self.sites.get(&site) {
            return *id;
        }
        let id = self.fresh(ty);
        self.sites.insert(site, id);
        id
    }

    pub fn make_part(&mut self, id: ClassId, part: Part, ty: &Type) -> ClassId {
        if id == ClassId::PLAIN || !is_tracked(&ty.core()) {
            return ClassId::PLAIN;
        }
        let mut child = self.part(id, part);
        if child == ClassId::PLAIN {
            child = self.fresh(ty);
            self.update(id, |class| class.parts.push((part, child)));
        }
        child
    }

    /// Records that a value goes from one place to another, whose type may be wider or narrower.
    pub fn flow(&mut self, (from, from_type): (ClassId, &Type), (to, to_type): (ClassId, &Type)) {
        match (from_type.core(), to_type.core()) {
            (Type::Union(_), Type::Union(_)) => {}
            (Type::Union(_), member) => self.join_member(to, member),
            (member, Type::Union(_)) => self.join_member(from, member),
            (from_core, to_core) if from_core == to_core => self.unify(from, to),
            _ => {}
        }
    }

    fn join_member(&mut self, id: ClassId, member: Type) {
        let class = self.make(Site::Member(member.clone()), &member);
        self.unify(id, class);
    }

    pub fn unify(&mut self, first: ClassId, second: ClassId) {
        let mut kept = self.root(first);
        let mut merged = self.root(second);
        if kept == merged || kept == ClassId::PLAIN || merged == ClassId::PLAIN {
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
            class.threaded |= old.threaded;
            class.flat |= old.flat;
            class.public |= old.public;
            class.hold = if class.pinned {
                Hold::Owned
            } else {
                class.hold.max(old.hold)
            };
            class.queue = (class.queue || old.queue) && class.may_queue();
            class.changed_params.extend(old.changed_params);
            class.changed_params.sort_unstable();
            class.changed_params.dedup();
        });
        for (part, child) in old.parts {
            match self.part(kept, part) {
                ClassId::PLAIN => self.update(kept, |class| class.parts.push((part, child))),
                own => self.unify(own, child),
            }
        }
    }

    /// Gives two collections one element class and one container, while each keeps its own hold.
    pub fn unify_inside(&mut self, first: ClassId, second: ClassId, core: &Type) {
        let Some(element) = core.element() else {
            return;
        };
        let elements = [first, second].map(|id| self.make_part(id, Part::Element, element));
        self.unify(elements[0], elements[1]);
        let one = self.class(first);
        let other = self.class(second);
        if one.queue != other.queue {
            let queue = one.may_queue() && other.may_queue();
            self.version += 1;
            for id in [first, second] {
                self.update(id, |class| (class.queue, class.flat) = (queue, !queue));
            }
        }
    }

    fn fresh(&mut self, ty: &Type) -> ClassId {
        let id = ClassId(self.parents.len() as u32);
        self.parents.push(id);
        self.sizes.push(1);
        self.classes.push(Class {
            is_function: matches!(ty.core(), Type::Function(_)),
            added: self.is_rewriting,
            ..Class::default()
        });
        id
    }
}

/// The classes that a value of this type can be of.
pub fn objects(classes: &Classes, id: ClassId, ty: &Type) -> Vec<(ClassId, Type)> {
    let core = ty.core();
    let class = |member: &Type| match core {
        Type::Union(_) => classes.at(&Site::Member(member.clone())),
        _ => classes.root(id),
    };
    let members = core.members().iter().filter(|member| has_identity(member));
    members
        .map(|member| (class(member), member.clone()))
        .filter(|(id, _)| *id != ClassId::PLAIN)
        .collect()
}

/// The classes of its fields or its elements.
pub fn children(
    program: &Program,
    classes: &Classes,
    id: ClassId,
    ty: &Type,
) -> Vec<(ClassId, Type)> {
    match ty {
        Type::Model(model) => {
            let fields = program[*model].fields.iter().enumerate();
            fields
                .map(|(position, field)| {
                    (classes.at(&Site::Field(*model, position)), field.ty.clone())
                })
                .collect()
        }
        _ => ty
            .element()
            .map(|element| (classes.part(id, Part::Element), element.clone()))
            .into_iter()
            .collect(),
    }
}
