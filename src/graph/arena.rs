//! Numbered nodes, whose numbers are used again once they are freed.

use std::ops::{Index, IndexMut};

/// A node's number in its store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Id(pub u32);

impl Id {
    /// Stands for no node, where an `Option` would make every node larger.
    pub(super) const NONE: Id = Id(u32::MAX);

    pub(super) fn new(index: usize) -> Id {
        Id(u32::try_from(index).expect("the memory limit keeps a store under 2³² nodes"))
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(super) struct Arena<N> {
    nodes: Vec<N>,
    free: Vec<Id>,
    made: u64,
}

impl<N> Default for Arena<N> {
    fn default() -> Self {
        Arena {
            nodes: Vec::new(),
            free: Vec::new(),
            made: 0,
        }
    }
}

impl<N> Arena<N> {
    #[inline]
    pub fn add(&mut self, node: N) -> Id {
        self.made += 1;
        if let Some(id) = self.free.pop() {
            self[id] = node;
            return id;
        }
        self.nodes.push(node);
        Id::new(self.nodes.len() - 1)
    }

    /// Frees a node. It keeps its contents until the next `add`.
    #[inline]
    pub fn release(&mut self, id: Id) {
        self.free.push(id);
    }

    /// Frees every node that is not marked.
    pub fn sweep(&mut self, marked: &[bool]) {
        self.free.clear();
        let dead = (0..self.nodes.len()).rev().filter(|&index| !marked[index]);
        self.free.extend(dead.map(Id::new));
    }

    /// One more than the highest number given out.
    pub fn extent(&self) -> usize {
        self.nodes.len()
    }

    pub fn live(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    /// How many nodes were ever added.
    pub fn made(&self) -> u64 {
        self.made
    }

    pub fn bytes(&self) -> usize {
        self.nodes.len() * size_of::<N>()
    }
}

impl<N> Index<Id> for Arena<N> {
    type Output = N;

    #[inline]
    fn index(&self, id: Id) -> &N {
        &self.nodes[id.index()]
    }
}

impl<N> IndexMut<Id> for Arena<N> {
    #[inline]
    fn index_mut(&mut self, id: Id) -> &mut N {
        &mut self.nodes[id.index()]
    }
}

/// A value for each node of a store, which grows as the store does.
#[derive(Clone, Debug)]
pub(super) struct NodeMap<V> {
    values: Vec<V>,
    absent: V,
}

impl<V: Copy> NodeMap<V> {
    pub fn new(absent: V) -> Self {
        NodeMap {
            values: Vec::new(),
            absent,
        }
    }

    pub fn bytes(&self) -> usize {
        self.values.len() * size_of::<V>()
    }
}

impl<V> Index<Id> for NodeMap<V> {
    type Output = V;

    #[inline]
    fn index(&self, id: Id) -> &V {
        self.values.get(id.index()).unwrap_or(&self.absent)
    }
}

impl<V: Copy> IndexMut<Id> for NodeMap<V> {
    #[inline]
    fn index_mut(&mut self, id: Id) -> &mut V {
        if id.index() >= self.values.len() {
            self.values.resize(id.index() + 16, self.absent);
        }
        &mut self.values[id.index()]
    }
}
