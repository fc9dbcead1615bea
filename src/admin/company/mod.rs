//! What a company admin does for their colleagues.

mod reach;
mod requests;
mod ship_tos;
mod view;

use std::slice;
use std::sync::Arc;
use std::time::Duration;

pub use requests::CompanyApproval;
use serde::Deserialize;
use utoipa::ToSchema;
pub use view::{Colleague, Deactivator};

use self::reach::Reach;
use super::users::{self, Profile, Target, identity};
use crate::app::App;
use crate::authn::Session;
use crate::model::error::{Error, Result};
use crate::model::text::typed_user_id;
use crate::model::{Caller, Code, DeactivatedBy, Detail, Reason, User, UserKey};
use crate::store::{Listed, Tx, UserFilter, Window};
use crate::texts::{Phrase, say};
use crate::users::{Source, invitation, is_in_directory, provision};

const DAY: Duration = Duration::from_hours(24);

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewColleague {
    #[serde(deserialize_with = "typed_user_id")]
    #[schema(max_length = 256)]
    pub user_id: String,
    pub email: String,
    pub name: Option<String>,
    /// One of `company.assignable_types`; the first if left out.
    pub authorization_type: Option<String>,
    /// Without one, the invitation is in the language of this request.
    pub language: Option<String>,
}

#[derive(Clone, Copy)]
pub enum ColleagueChange {
    Activate,
    Deactivate,
    ResendInvitation,
}

/// Someone who is signed in, and may or may not be a company admin.
pub struct Company<'a> {
    pub app: &'a App,
    pub caller: &'a Caller,
    pub session: &'a Arc<Session>,
}

impl<'a> Company<'a> {
    pub fn new(app: &'a App, caller: &'a Caller, session: &'a Arc<Session>) -> Self {
        Self { app, caller, session }
    }

    async fn lock(&self) -> Result<(Reach<'a>, Tx)> {
        Reach::lock(self.app, self.caller, self.session).await
    }

    pub async fn find(&self, filter: UserFilter, window: Window) -> Result<Listed<Colleague>> {
        let mut db = self.app.store.read();
        let reach = Reach::read(self.app, &mut db, self.caller, self.session).await?;
        let mut db = self.app.read_lists_for(self.session);
        let found = db.find_users(&reach.narrow(filter), self.app.lapsed_until(), window).await?;
        let failed = db.failed_invitations(&found).await?;
        Ok(found.map(|user| Colleague {
            invitation_failed: failed.contains(&user.uid),
            ..Colleague::of(&reach, user)
        }))
    }

    pub async fn invite(&self, given: &NewColleague) -> Result<Colleague> {
        // Only a company admin may make us ask the directory, and never within a transaction.
        Reach::read(self.app, &mut self.app.store.read(), self.caller, self.session).await?;
        let id = users::parse_new_id(&given.user_id)?;
        let is_in_directory = is_in_directory(self.app, &id).await?;
        let (reach, mut tx) = self.lock().await?;
        let profile = Profile {
            authorization_type: Some(reach.type_to_give(given.authorization_type.as_deref())?),
            web_account_id: Some(reach.account().to_string()),
            email: Some(given.email.clone()),
            name: given.name.clone(),
            language: given.language.clone(),
        };
        let mut user = User::new(id, self.app.now());
        profile.apply(self.app, &mut user)?;
        user.restriction = reach.restriction_to_pass_on();
        refuse_wordy_id(&user)?;
        let is_created = self.provision(&reach, &mut tx, &mut user, is_in_directory).await?;
        tx.commit().await?;
        if !is_created {
            // The same for every cause, which would reveal other companies' users.
            return Err(Error::conflict(say("problem-id-taken")));
        }
        Ok(Colleague::of(&reach, user))
    }

    /// Commit even after false: a refused id still counts, so that ids cannot be tried without end.
    async fn provision(
        &self,
        reach: &Reach<'_>,
        tx: &mut Tx,
        user: &mut User,
        is_in_directory: bool,
    ) -> Result<bool> {
        self.count_invitation(reach, tx).await?;
        let source = Source::CompanyInvitation { actor: &reach.actor.name, is_in_directory };
        provision(self.app, tx, source, Some(self.caller), slice::from_mut(user)).await
    }

    /// Only a colleague counts: another company's users must not be revealed.
    pub async fn warning_about(&self, given: &NewColleague) -> Result<Option<Phrase>> {
        let mut db = self.app.store.read();
        let reach = Reach::read(self.app, &mut db, self.caller, self.session).await?;
        let twin =
            db.user_with_email(&UserKey::of(&given.email), Some(reach.account()), None).await?;
        Ok(twin.map(|it| say("confirm-same-email").with("user", it.id)))
    }

    async fn count_invitation(&self, reach: &Reach<'_>, tx: &mut Tx) -> Result<()> {
        let now = self.app.now();
        if let (count, Some(first)) =
            tx.company_invitations_since(reach.account(), now - DAY).await?
            && count >= self.app.settings.people.invitations_per_day
        {
            self.app.refusals.note(
                self.caller,
                Some(&self.session.identity.user_id),
                "too many invitations",
            );
            return Err(Error::RateLimited { retry_after: (first + DAY).since(now) });
        }
        Ok(tx.count_company_invitation(reach.account()).await?)
    }

    pub async fn change(
        &self,
        target: impl Into<Target<'_>>,
        change: ColleagueChange,
    ) -> Result<Colleague> {
        let (reach, mut tx) = self.lock().await?;
        let before = reach.lock_colleague(&mut tx, target.into()).await?;
        let mut user = before.clone();
        let event = match change {
            ColleagueChange::Activate if user.is_beyond_company_admins() => {
                return Err(deactivated_by_another(&user));
            }
            ColleagueChange::Activate if !user.is_active() => {
                user.reactivate_keeping_failures();
                "user.activate"
            }
            ColleagueChange::Deactivate if !user.is_deactivated() => {
                let reason = Reason::by(&reach.actor.name);
                user.deactivate(DeactivatedBy::Company, self.app.now(), reason);
                "user.deactivate"
            }
            ColleagueChange::Activate | ColleagueChange::Deactivate => {
                return Ok(Colleague::of(&reach, user));
            }
            ColleagueChange::ResendInvitation => {
                invitation::send_again(self.app, Some(self.caller), &mut tx, &mut user).await?;
                self.count_invitation(&reach, &mut tx).await?;
                "user.resend_invitation"
            }
        };
        tx.save_user(&before, &user).await?;
        tx.add_to_audit(
            &reach
                .actor
                .user_entry(self.app, event, &before, &user)
                .detailing(Detail::ByCompanyAdmin),
        );
        tx.commit().await?;
        Ok(Colleague::of(&reach, user))
    }

    /// Refuses as `withdraw_invitation` would, if there is nothing to withdraw.
    pub async fn warning_about_withdrawing(&self, target: Target<'_>) -> Result<Phrase> {
        let (reach, mut tx) = self.lock().await?;
        let user = reach.lock_colleague(&mut tx, target).await?;
        invitation::require_unaccepted(&user)
            .map(|()| say("confirm-withdraw").with("user", user.id))
    }

    pub async fn withdraw_invitation(&self, target: impl Into<Target<'_>>) -> Result<()> {
        let (reach, mut tx) = self.lock().await?;
        let user = reach.lock_colleague(&mut tx, target.into()).await?;
        // Or withdrawing and inviting anew would undo what the site has done.
        if user.is_beyond_company_admins() {
            return Err(deactivated_by_another(&user));
        }
        if !reach.may_withdraw(&user) {
            return Err(Error::refused(Code::NotAllowed, say("problem-out-of-reach")));
        }
        let entry = identity::withdraw(self.app, &reach.actor, &mut tx, &user).await?;
        tx.add_to_audit(&entry);
        Ok(tx.commit().await?)
    }
}

fn deactivated_by_another(user: &User) -> Error {
    let why = match user.is_deactivated_by_site() {
        true => say("problem-deactivated-by-site"),
        false => say("problem-deactivated-by-scim"),
    };
    Error::refused(Code::NotAllowed, why)
}

/// The invitation names the id, and must not carry a company admin's message or link.
fn refuse_wordy_id(user: &User) -> Result<()> {
    let id = user.id.as_str();
    let is_one_word = !id.contains(|it: char| it.is_whitespace() || "/:".contains(it));
    if is_one_word && (id.chars().count() <= 64 || user.email.as_deref() == Some(id)) {
        return Ok(());
    }
    Err(Error::rule(say("problem-wordy-id")))
}
