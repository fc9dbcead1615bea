//! Ids that we make, that never change, and that prove nothing by themselves.

use uuid::Uuid;

/// What a user's other records point to, whatever the user comes to be called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Uid(pub Uuid);

impl Uid {
    /// In order of time, so that a large import appends to the index.
    pub fn generate() -> Self {
        Self(Uuid::now_v7())
    }
}
