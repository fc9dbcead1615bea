//! Who is signed in.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;

use serde::Serialize;
use smallvec::SmallVec;
use utoipa::ToSchema;

use super::Authentication;
use super::connections::Connections;
use super::policy::{self, Binding, Rules, Subject, Traits};
use crate::model::{
    ADMIN_ROLE, Account, AccountId, AddressNumber, Attributes, SessionId, Shipment, Time,
    TokenHash, Uid, User, UserId, UserRef,
};
use crate::settings::Settings;
use crate::texts::Language;

/// What the portal is told about a signed-in user.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Identity {
    pub user_id: UserId,
    pub email: Option<String>,
    pub authorization_type: String,
    /// The account that this session acts for. The ship-to and bill-to are of it.
    pub web_account_id: AccountId,
    /// It differs from `web_account_id` while they act for another.
    pub own_web_account_id: AccountId,
    pub ship_to: Option<AddressNumber>,
    pub bill_to: Option<AddressNumber>,
    /// A stable, opaque id of the user. It survives a rename, and is never reused.
    #[schema(value_type = String)]
    pub id: Uid,
    pub name: Option<String>,
    #[schema(value_type = Option<String>)]
    pub language: Option<Language>,
    /// Like the next two, it describes the account in `web_account_id`.
    pub account_name: String,
    /// The JDE customer number. Null for the internal account.
    pub erp_address_number: Option<AddressNumber>,
    /// The `attr_` columns of the ERP's account query, such as a price group.
    #[schema(value_type = std::collections::BTreeMap<String, String>)]
    pub attributes: Attributes,
}

impl Identity {
    /// `account` is the user's own, or the one that they act for.
    pub fn new(user: User, account: Account, shipment: Option<Shipment>) -> Self {
        Self {
            user_id: user.id,
            email: user.email,
            authorization_type: user.role,
            own_web_account_id: user.account_id.unwrap_or_else(|| account.id.clone()),
            web_account_id: account.id,
            ship_to: shipment.map(|it| it.ship_to),
            bill_to: shipment.map(|it| it.bill_to),
            id: user.uid,
            name: user.name,
            language: user.language,
            account_name: account.name,
            erp_address_number: account.erp_number,
            attributes: account.attributes,
        }
    }

    /// Whether the account is not the user's own.
    pub fn is_acting(&self) -> bool {
        self.web_account_id != self.own_web_account_id
    }

    pub fn is_admin(&self) -> bool {
        self.authorization_type == ADMIN_ROLE
    }
}

/// What a check reads comes first and in this order, so that it lies in adjacent cache lines.
#[repr(C)]
pub struct Session {
    pub expires_at: Time,
    pub memo: Memo,
    pub hash: TokenHash,
    pub id: SessionId,
    pub user: Uid,
    pub identity: Identity,
    /// Whether there is another account that they may act for.
    pub has_choice: bool,
    pub is_email_confirmed: bool,
    pub traits: Traits,
    pub authentication: Authentication,
    pub began_at: Time,
}

impl From<&Session> for UserRef {
    fn from(session: &Session) -> Self {
        Self { id: session.identity.user_id.clone(), uid: session.user }
    }
}

impl Session {
    pub fn subject(&self) -> Subject<'_> {
        let who = &self.identity;
        Subject {
            role: &who.authorization_type,
            account: Some(&who.own_web_account_id),
            traits: self.traits,
        }
    }

    /// As they are now. Whatever unbinds a credential also ends the user's sessions.
    pub fn rules(&self, settings: &Settings, sso: &Connections) -> Rules {
        policy::evaluate(settings, sso, self.subject(), &self.authentication, Binding::Current)
    }
}

/// What every check of a session would work out alike. Most of its cost is in reading scattered memory.
#[derive(Default)]
pub struct Memo {
    /// The generation of the SSO connections under which the policy admitted it. 0 is none.
    pub admitted_under: AtomicU64,
    /// The values of the headers for a proxy, one on each line.
    pub for_proxy: OnceLock<SmallVec<[u8; 96]>>,
}
