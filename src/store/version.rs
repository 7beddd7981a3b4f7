//! The version of the stored formats. It is the first field, so a newer value is refused before it is misread.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

const CURRENT: u64 = 1;

/// A version that this library reads. It is written as the current one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Version;

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(CURRENT)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u64::deserialize(deserializer)? {
            CURRENT => Ok(Self),
            other => {
                let message = format!("the format has version {other}, and this library reads version {CURRENT}");
                Err(serde::de::Error::custom(message))
            }
        }
    }
}
