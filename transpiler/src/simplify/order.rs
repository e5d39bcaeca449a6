//! The passes in the order in which they run, and why each stands where it does.

use super::prune::prune;
use super::{
    Context, collections, early, guards, idioms, inline, late, loops, narrow, overflow, retype,
    steps, stores,
};
use crate::ir::{Block, Program};
use crate::options::Options;

/// Rewrites the body of one function.
pub(super) type Pass = fn(&mut Context, &mut Block);

/// Passes that share one set of facts about what is captured, assigned and called. Gathering the
/// facts walks the whole program, and they do not cover the variables and closures that the group
/// itself makes.
pub(super) enum Group {
    /// One function goes through all of these passes before the next function starts.
    EachFunction(&'static [Pass]),
    /// A pass that works across functions, and gathers its own facts.
    WholeProgram(fn(&mut Program, &Options)),
}

pub(super) const GROUPS: &[Group] = &[
    Group::EachFunction(&[
        // First, because `flow` tells whether a block can end only once nothing follows a way out.
        prune,
        // Before the rest, which leave captured variables alone: what only the callback captured is
        // private again.
        loops::inline_each,
    ]),
    // Before any pass that reasons about a variable's type or value, because it makes some
    // variables optional.
    Group::WholeProgram(early::declare_early),
    Group::EachFunction(&[
        // Before `idioms` and `narrow::bind`, which need a test and the reads after it to name the
        // same subject.
        inline::name_directly,
        // Before the same two, which know a test of a key only as `m[k] != null`.
        collections::tests_as_lookups,
        // Folds what `name_directly` has put in place, and cleans the bodies that `inline_each` has
        // moved.
        prune,
        // Before `narrow::bind`, because it recognises counting in a map only by a test that binds
        // nothing.
        idioms::rewrite,
    ]),
    Group::EachFunction(&[
        // Before `narrow::bind`: a variable that is narrowed where it is declared needs no pattern.
        retype::narrow_at_once,
        // Removes the branches that the narrower types rule out.
        prune,
        // Before `narrow::bind`, so that each outcome that a variable holds in turn can have its
        // own pattern.
        guards::split_reused,
        narrow::bind,
        // Removes the branches that the bindings rule out.
        prune,
    ]),
    // A new group, because its passes ask whether the variables that `narrow::bind` made are
    // assigned or captured.
    Group::EachFunction(&[
        // After `narrow::bind`, which leaves a variable with one mention, as the subject of a
        // pattern.
        inline::inline_subjects,
        // After `inline_subjects`, since only a `let … else` that starts the body becomes
        // `while let`. After `idioms`, since it knows a counter's step only as `i += 1`.
        loops::rewrite,
        // After `narrow::bind`, because it turns the tests of keys that got no binding back into
        // `contains`.
        collections::lower,
        // Again, because the passes since have removed statements and conversions that can hide an
        // idiom.
        idioms::rewrite,
        // After `loops::rewrite`: a loop that has become a range has no step left, and needs no
        // flag.
        steps::after_deferred,
    ]),
    // A new group, because `collections::lower` makes closures, which capture variables and need
    // these passes too.
    Group::EachFunction(&[
        // Before `remove_dead`, so that a read without an effect keeps no value alive.
        prune,
        // After every pass that adds assignments, because rustc warns of any value that is never
        // read.
        stores::remove_dead,
        // After `remove_dead`, which leaves the declarations without a value that this moves down.
        late::initialise,
        // After `remove_dead`, which may remove the last read of a binding.
        narrow::tidy,
        // An `if` that has lost its binding may have nothing left to do.
        prune,
    ]),
    // Again, because pruning may have left a variable that functions name without its value.
    Group::WholeProgram(early::declare_early),
    // Last, because it must see the same known operands as rustc will.
    Group::WholeProgram(|program, _| overflow::fold(program)),
];
