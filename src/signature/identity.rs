//! The identity of declarations, which is the same in every process that makes them.

use std::hash::{Hash, Hasher};

use sha2::{Digest as _, Sha256};

/// A SHA-256 digest. Values with equal digests are taken to be equal, so an ordinary hash would not do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Digest([u8; 32]);

impl Digest {
    /// The digest of the bytes that [`Hash`] gives. No value's bytes are a prefix of another's of the same type.
    pub(super) fn of(value: &impl Hash) -> Self {
        let mut bytes = Bytes(Sha256::new());
        value.hash(&mut bytes);
        Self(bytes.0.finalize().into())
    }
}

struct Bytes(Sha256);

impl Hasher for Bytes {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().iter().take(8).fold(0, |hash, &byte| hash << 8 | u64::from(byte))
    }
}

/// Which symbol this is, whatever its number: the step that declared it, and its position among that step's symbols.
/// A kind has the identity of its least symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Identity {
    pub(super) step: Digest,
    pub(super) position: u32,
}
