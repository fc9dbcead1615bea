//! Who is signed in.

use serde::Serialize;
use utoipa::ToSchema;

use super::{
    ADMIN_ROLE, AccountId, AddressNumber, Proofs, SessionId, Time, TokenHash, Uid, UserId,
};

/// What the portal is told about a signed-in user.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Identity {
    pub user_id: UserId,
    pub email: Option<String>,
    pub authorization_type: String,
    pub web_account_id: AccountId,
    pub ship_to: Option<AddressNumber>,
    pub bill_to: Option<AddressNumber>,
}

impl Identity {
    pub fn is_admin(&self) -> bool {
        self.authorization_type == ADMIN_ROLE
    }
}

pub struct Session {
    pub hash: TokenHash,
    pub id: SessionId,
    pub user: Uid,
    pub identity: Identity,
    pub proofs: Proofs,
    pub began_at: Time,
    pub expires_at: Time,
}
