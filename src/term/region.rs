//! A reserved stretch of address space, indexed without bounds checks.

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use memmap2::{MmapMut, MmapOptions};

/// An array that never moves, and whose pages cost nothing until they are touched.
///
/// # Invariant
///
/// Every index that is used is below the capacity, and is written before it is read. The three
/// owners keep this by construction: the heap checks each allocation, the code area each append,
/// and the frame stack keeps a margin that covers the calls between two polls. Debug builds
/// check every index.
pub(crate) struct Region<T: Copy> {
    map: MmapMut,
    items: PhantomData<T>,
}

impl<T: Copy> Region<T> {
    pub fn reserve(capacity: usize) -> Option<Region<T>> {
        let bytes = capacity.checked_mul(size_of::<T>())?;
        let map = MmapOptions::new()
            .len(bytes)
            .no_reserve_swap()
            .map_anon()
            .ok()?;
        Some(Region {
            map,
            items: PhantomData,
        })
    }

    /// Reserves `wanted` items or, where address space is short, as many as it can down to `least`.
    pub fn reserve_up_to(wanted: usize, least: usize) -> Option<Region<T>> {
        let spares = std::iter::successors(Some(wanted.saturating_sub(least)), |&spare| {
            (spare > 0).then_some(spare / 2)
        });
        spares
            .into_iter()
            .find_map(|spare| Region::reserve(least + spare))
    }

    pub fn capacity(&self) -> usize {
        self.map.len() / size_of::<T>()
    }

    /// Asks for large pages from `start` on, which makes first touches several times cheaper.
    pub fn prefer_large_pages(&self, start: usize) {
        #[cfg(target_os = "linux")]
        if let Some(len) = self.map.len().checked_sub(start * size_of::<T>()) {
            // Only a hint: a kernel that refuses it is merely slower.
            let _ = self
                .map
                .advise_range(memmap2::Advice::HugePage, start * size_of::<T>(), len);
        }
        #[cfg(not(target_os = "linux"))]
        let _ = start;
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> &T {
        debug_assert!(index < self.capacity());
        // SAFETY: the index is in bounds and was written, by the type's invariant, and a page is
        // aligned for any `T`.
        unsafe { &*self.map.as_ptr().cast::<T>().add(index) }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> T {
        *self.at(index)
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, item: T) {
        debug_assert!(index < self.capacity());
        // SAFETY: the index is in bounds, by the type's invariant, and a page is aligned for any `T`.
        unsafe { (*self.map.as_mut_ptr().cast::<MaybeUninit<T>>().add(index)).write(item) };
    }
}
