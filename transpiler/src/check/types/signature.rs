//! The one signature that all function values share that can reach the same place.

use super::UnitId;
use super::{Slot, Ty, Types};
use crate::span::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signature(u32);

#[derive(Debug, Clone)]
pub struct FunctionShape {
    /// Absent until a function or a call says how many there are.
    pub params: Option<Vec<Slot>>,
    /// The others have defaults, and are dropped if the first call leaves them out.
    pub required: usize,
    pub result: Slot,
    /// Some caller looks at the result. Otherwise it is null.
    pub used: bool,
}

pub(super) struct Entry {
    parent: Signature,
    shape: FunctionShape,
    /// Woken when the shape changes or a body joins.
    signal: Slot,
    bodies: Vec<UnitId>,
}

impl Types {
    pub fn signature(&mut self, shape: FunctionShape) -> Signature {
        let signature = Signature(self.signatures.len() as u32);
        let signal = self.open(None);
        self.signatures.push(Entry {
            parent: signature,
            shape,
            signal,
            bodies: Vec::new(),
        });
        signature
    }

    pub fn unknown_signature(&mut self, origin: Span) -> Signature {
        let result = self.open(Some(origin));
        self.signature(FunctionShape {
            params: None,
            required: 0,
            result,
            used: false,
        })
    }

    pub fn declared_signature(&mut self, params: &[Ty], result: Ty) -> Signature {
        let slots = params.iter().map(|&param| self.fixed(param)).collect();
        let result = self.fixed(result);
        self.signature(FunctionShape {
            params: Some(slots),
            required: params.len(),
            result,
            used: true,
        })
    }

    pub fn shape(&mut self, signature: Signature) -> FunctionShape {
        let signal = self.entry(signature).signal;
        self.watch(signal);
        self.entry(signature).shape.clone()
    }

    pub fn result_of(&mut self, signature: Signature) -> Ty {
        let shape = self.shape(signature);
        if shape.used {
            self.read(shape.result)
        } else {
            Ty::NULL
        }
    }

    pub fn bodies(&mut self, signature: Signature) -> Vec<UnitId> {
        self.entry(signature).bodies.clone()
    }

    pub fn add_body(&mut self, signature: Signature, body: UnitId) {
        self.entry(signature).bodies.push(body);
    }

    pub fn use_result(&mut self, signature: Signature) {
        let entry = self.entry(signature);
        if !std::mem::replace(&mut entry.shape.used, true) {
            let signal = entry.signal;
            self.wake(signal);
        }
    }

    /// Settles the number of parameters by a call, if it can still be that.
    pub fn settle_count(&mut self, signature: Signature, count: usize, call: Span) -> bool {
        let FunctionShape {
            params, required, ..
        } = self.entry(signature).shape.clone();
        let params = match params {
            Some(params) if !(required..=params.len()).contains(&count) => return false,
            Some(params) if required == params.len() => return true,
            Some(params) => params[..count].to_vec(),
            None => (0..count).map(|_| self.open_parameter(call)).collect(),
        };
        let entry = self.entry(signature);
        entry.shape.params = Some(params);
        entry.shape.required = count;
        let signal = entry.signal;
        self.wake(signal);
        true
    }

    pub(super) fn merge_signatures(&mut self, left: Signature, right: Signature) {
        let left = self.signature_root(left);
        let right = self.signature_root(right);
        if left == right {
            return;
        }
        let kept = left.min(right);
        let gone = left.max(right);
        let entry = self.entry(gone);
        let theirs = entry.shape.clone();
        let their_signal = entry.signal;
        let bodies = std::mem::take(&mut entry.bodies);
        entry.parent = kept;
        self.merged_away.push(their_signal);
        let entry = self.entry(kept);
        let ours = entry.shape.clone();
        let our_signal = entry.signal;
        entry.bodies.extend(bodies);
        entry.shape.used |= theirs.used;
        entry.shape.required = ours.required.max(theirs.required);
        entry.shape.params = [&ours, &theirs]
            .into_iter()
            .filter_map(|shape| shape.params.clone())
            .min_by_key(Vec::len);
        self.wake(our_signal);
        self.wake(their_signal);
        for (ours, theirs) in ours
            .params
            .into_iter()
            .flatten()
            .zip(theirs.params.into_iter().flatten())
        {
            self.merge(ours, theirs);
        }
        self.merge(ours.result, theirs.result);
    }

    pub(super) fn signal_of(&mut self, signature: Signature) -> Slot {
        self.entry(signature).signal
    }

    pub(super) fn signature_root(&mut self, mut signature: Signature) -> Signature {
        loop {
            let parent = self.signatures[signature.0 as usize].parent;
            if parent == signature {
                return signature;
            }
            self.signatures[signature.0 as usize].parent =
                self.signatures[parent.0 as usize].parent;
            signature = parent;
        }
    }

    fn entry(&mut self, signature: Signature) -> &mut Entry {
        let root = self.signature_root(signature);
        &mut self.signatures[root.0 as usize]
    }
}
