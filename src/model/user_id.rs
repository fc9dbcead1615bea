//! A user id has two forms: the spelling that is shown and the key that is compared.

use std::fmt;

use serde::Serialize;
use utoipa::ToSchema;

use super::text;

/// A user id as it was first spelled.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct UserId(String);

impl UserId {
    pub const MAX_CHARS: usize = 256;

    pub fn parse(typed: &str) -> Result<Self, String> {
        text::required_line("A user id", typed, Self::MAX_CHARS).map(Self)
    }

    pub fn from_stored(spelling: String) -> Self {
        Self(spelling)
    }

    pub fn key(&self) -> UserKey {
        UserKey::of(&self.0)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The user's page in the console. The id is in the query, since a path cannot carry `..`.
    pub fn console_route(&self) -> String {
        format!("/admin/user?id={}", text::url_escaped(&self.0))
    }
}

impl fmt::Display for UserId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A user id without its case, surrounding white space or Unicode composition.
/// It has no `Display`: it may be a password that someone typed into the wrong box.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct UserKey(String);

impl UserKey {
    pub fn of(typed: &str) -> Self {
        Self(text::fold(typed.trim()))
    }

    pub fn from_stored(key: String) -> Self {
        Self(key)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}
