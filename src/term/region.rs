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

    /// A pointer to an item, which must not outlive the region.
    #[inline(always)]
    pub fn place(&self, index: usize) -> Place<T> {
        debug_assert!(index < self.capacity());
        Place(self.map.as_ptr().cast::<T>().cast_mut().wrapping_add(index))
    }

    #[inline(always)]
    pub fn index_of(&self, place: Place<T>) -> usize {
        place.bytes_above(self.place(0)) / size_of::<T>()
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

/// A pointer into a [`Region`], for the machine's registers.
///
/// # Invariant
///
/// The region is alive, and the region's own invariant holds of every item that is reached. Only
/// the machine keeps places, and it owns the regions that they point into.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place<T>(*mut T);

// SAFETY: a place only ever moves to another thread together with the owner of its region.
unsafe impl<T: Send> Send for Place<T> {}

impl<T> PartialEq for Place<T> {
    #[inline(always)]
    fn eq(&self, other: &Place<T>) -> bool {
        self.0 == other.0
    }
}

impl<T> PartialOrd for Place<T> {
    #[inline(always)]
    fn partial_cmp(&self, other: &Place<T>) -> Option<std::cmp::Ordering> {
        self.0.addr().partial_cmp(&other.0.addr())
    }
}

impl<T: Copy> Place<T> {
    #[inline(always)]
    pub fn offset(self, items: isize) -> Place<T> {
        Place(self.0.wrapping_offset(items))
    }

    #[inline(always)]
    pub fn offset_bytes(self, bytes: usize) -> Place<T> {
        Place(self.0.wrapping_byte_add(bytes))
    }

    #[inline(always)]
    pub fn bytes_above(self, lower: Place<T>) -> usize {
        self.0.addr().wrapping_sub(lower.0.addr())
    }

    /// The item, which must not be written while the reference is in use.
    #[inline(always)]
    pub fn item<'a>(self) -> &'a T {
        // SAFETY: the item is in a live region and was written, by the type's invariant.
        unsafe { &*self.0 }
    }

    #[inline(always)]
    pub fn write(self, item: T) {
        // SAFETY: the item is in a live region, by the type's invariant, and no reference from
        // `item` is used across a write.
        unsafe { self.0.write(item) }
    }

    #[inline(always)]
    pub fn modify(self, change: impl FnOnce(&mut T)) {
        // SAFETY: as for `write`, and the item was written before.
        change(unsafe { &mut *self.0 });
    }
}
