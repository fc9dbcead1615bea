//! What a company admin sees of a colleague. It names no other company, and none of the site's staff.

use serde::Serialize;
use utoipa::ToSchema;

use super::reach::Reach;
use crate::model::{
    AccountId, AddressNumber, InvitationState, Status, Time, Uid, User, UserId, UserStatus,
};
use crate::texts::Language;

#[derive(Serialize, ToSchema)]
pub struct Colleague {
    pub user_id: UserId,
    pub name: Option<String>,
    pub email: Option<String>,
    #[schema(value_type = Option<String>)]
    pub language: Option<Language>,
    pub status: Status,
    pub authorization_type: String,
    pub web_account_id: AccountId,
    pub last_login_at: Option<Time>,
    /// Null unless one is waiting to be accepted.
    pub invitation: Option<InvitationState>,
    /// Whether the mail of that invitation could not be delivered.
    pub invitation_failed: bool,
    pub unsuccessful_attempt_count: i64,
    pub date_deactivated: Option<Time>,
    pub deactivated_by: Option<Deactivator>,
    /// False for oneself, for a type that one could not give, and for ship-tos beyond one's own.
    pub can_be_changed: bool,
    /// Null unless they are restricted. A restricted company admin sees only the ship-tos that they have too.
    pub allowed_ship_tos: Option<Vec<AddressNumber>>,
    /// Whether the company admin may change `allowed_ship_tos`.
    pub can_be_restricted: bool,
    /// An authenticator app or a passkey. MFA at an identity provider does not count.
    pub has_second_factor: bool,
    /// Whether they are linked to an identity provider, or must use one.
    pub signs_in_by_sso: bool,
    /// Null for a user from before this was recorded.
    pub created_at: Option<Time>,
    #[serde(skip)]
    pub uid: Uid,
    #[serde(skip)]
    pub can_be_withdrawn: bool,
}

/// A company admin can lift the first two.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Deactivator {
    Lockout,
    Company,
    Site,
    /// The company's own identity provider.
    Scim,
}

impl Colleague {
    pub(super) fn of(reach: &Reach, user: User) -> Self {
        let user = reach.app.as_of_now(user);
        Self {
            status: user.shown_status(),
            invitation: user.invitation(reach.app.now()),
            invitation_failed: false,
            has_second_factor: user.factors.any(),
            signs_in_by_sso: reach.app.signs_in_by_sso(&user),
            created_at: user.created_at,
            uid: user.uid,
            can_be_changed: reach.may_change(&user),
            can_be_withdrawn: reach.may_withdraw(&user),
            can_be_restricted: reach.may_restrict(&user),
            allowed_ship_tos: user
                .allowed_ship_tos()
                .map(|all| all.iter().copied().filter(|it| reach.sees_ship_to(it)).collect()),
            date_deactivated: user.status.inactive().map(|(at, _)| at),
            deactivated_by: match user.status {
                UserStatus::Active => None,
                UserStatus::Locked { .. } => Some(Deactivator::Lockout),
                _ if user.is_deactivated_by_site() => Some(Deactivator::Site),
                _ if user.is_deactivated_by_scim => Some(Deactivator::Scim),
                UserStatus::Deactivated { .. } => Some(Deactivator::Company),
            },
            user_id: user.id,
            name: user.name,
            email: user.email,
            language: user.language,
            authorization_type: user.role,
            web_account_id: reach.account().clone(),
            last_login_at: user.last_login_at,
            unsuccessful_attempt_count: user.failure_count,
        }
    }
}
