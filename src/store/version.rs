//! The versions of the stored formats. Each is the first field, so a newer value is refused before it is misread.

use serde::{Deserialize, Deserializer, Serialize};

/// A version from 1 to `NEWEST`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub(super) struct Version<const NEWEST: u64 = 1>(u64);

impl<const NEWEST: u64> Version<NEWEST> {
    pub(super) const FIRST: Self = Self(1);
    pub(super) const NEWEST: Self = Self(NEWEST);
}

impl<const NEWEST: u64> Default for Version<NEWEST> {
    fn default() -> Self {
        Self::FIRST
    }
}

impl<'de, const NEWEST: u64> Deserialize<'de> for Version<NEWEST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let version = u64::deserialize(deserializer)?;
        if (1..=NEWEST).contains(&version) {
            return Ok(Self(version));
        }
        let known = if NEWEST == 1 { "version 1".to_owned() } else { format!("versions 1 to {NEWEST}") };
        Err(serde::de::Error::custom(format!("the format has version {version}, and this library reads {known}")))
    }
}
