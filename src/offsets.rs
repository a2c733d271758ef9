//! How a type tells native code where its private fields are.

/// Adds a constant for each field, which is its offset in bytes. Without native code it adds nothing.
///
/// Native code reads and writes these fields directly. Whoever changes what one means must change
/// `src/native/emit/` too.
macro_rules! offsets {
    ($(<$parameter:ident>)? $type:path { $($name:ident = $($field:ident).+,)* }) => {
        #[cfg(native)]
        impl$(<$parameter>)? $type {
            $(pub(crate) const $name: usize = std::mem::offset_of!(Self, $($field).+);)*
        }
    };
}

pub(crate) use offsets;
