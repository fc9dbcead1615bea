//! How far a company admin reaches. Nothing else decides that, and nothing else makes a `Reach`.

use std::sync::Arc;

use crate::admin::Actor;
use crate::admin::users::{self, Target};
use crate::app::App;
use crate::authn::Session;
use crate::login;
use crate::model::error::{Error, Result};
use crate::model::restriction::lies_within;
use crate::model::{
    AccessRequest, AccountId, AddressNumber, Caller, Code, Restriction, ShipTos, Uid, User, UserKey,
};
use crate::store::{Db, Tx, UserFilter};
use crate::texts::say;
use crate::users::access_requests;

pub(super) struct Reach<'a> {
    pub app: &'a App,
    pub actor: Actor,
    /// Their own, whichever account their session acts for.
    account: AccountId,
    admin: Uid,
    /// Their own restriction.
    ship_tos: Option<ShipTos>,
}

impl<'a> Reach<'a> {
    /// It goes by the stored user, so a lost type counts at once.
    pub async fn read(
        app: &'a App,
        db: &mut Db,
        caller: &Caller,
        session: &Arc<Session>,
    ) -> Result<Self> {
        login::refuse_if_delegated(app, caller, session)?;
        let user =
            db.user(session.user).await?.filter(User::is_active).ok_or(Code::NoLongerValid)?;
        let account = &session.identity.own_web_account_id;
        if user.account_id.as_ref() != Some(account)
            || !app.settings.people.is_company_admin(&user.role, account)
        {
            app.refusals.note(caller, Some(&user.id), "not a company admin");
            return Err(Error::refused(Code::NotAllowed, say("problem-not-a-company-admin")));
        }
        let mut actor = Actor::signed_in(app, caller.clone(), Arc::clone(session));
        actor.name = user.id.as_actor();
        Ok(Self {
            app,
            actor,
            account: account.clone(),
            admin: user.uid,
            ship_tos: user.restriction.map(|it| it.allowed),
        })
    }

    /// A company's changes take turns, so two admins cannot deactivate each other.
    pub async fn lock(app: &'a App, caller: &Caller, session: &Arc<Session>) -> Result<(Self, Tx)> {
        let mut tx = app.store.begin().await?;
        tx.lock_account(&session.identity.own_web_account_id).await?;
        let reach = Self::read(app, &mut tx, caller, session).await?;
        if tx.has_session(session.hash).await? {
            Ok((reach, tx))
        } else {
            Err(Code::NoLongerValid.into())
        }
    }

    pub fn account(&self) -> &AccountId {
        &self.account
    }

    pub fn narrow(&self, filter: UserFilter) -> UserFilter {
        UserFilter { account: Some(self.account.clone()), ..filter }
    }

    pub fn may_change(&self, colleague: &User) -> bool {
        let people = &self.app.settings.people;
        colleague.uid != self.admin
            && lies_within(colleague.allowed_ship_tos(), self.ship_tos.as_ref())
            && (people.assignable.has(&colleague.role)
                || people.company_admins.has(&colleague.role))
    }

    /// Withdrawing and inviting anew would undo a restriction that the site has set.
    pub fn may_withdraw(&self, invitee: &User) -> bool {
        invitee.site_ship_tos().is_none()
    }

    pub fn sees_ship_to(&self, number: &AddressNumber) -> bool {
        self.ship_tos.as_ref().is_none_or(|own| own.contains(number))
    }

    /// For those whom they invite, or they could reach other ship-tos through a new user.
    pub fn restriction_to_pass_on(&self) -> Option<Restriction> {
        self.ship_tos.clone().map(|allowed| Restriction { allowed, site_limit: None })
    }

    pub fn may_restrict(&self, colleague: &User) -> bool {
        self.app.settings.people.can_restrict_ship_tos && self.may_change(colleague)
    }

    /// Whether the list goes beyond neither their own nor the one that the site set. `None` is all ship-tos.
    pub fn may_allow(&self, colleague: &User, allowed: Option<&ShipTos>) -> bool {
        lies_within(allowed, self.ship_tos.as_ref())
            && lies_within(allowed, colleague.site_ship_tos())
    }

    /// The customer number whose access requests are theirs to decide.
    pub async fn customer_number(&self, db: &mut Db) -> Result<Option<AddressNumber>> {
        let Some(number) = db.account(&self.account).await?.and_then(|it| it.erp_number) else {
            return Ok(None);
        };
        let accounts = db.accounts_with(number).await?;
        Ok(access_requests::addressee(&accounts).filter(|it| it.id == self.account).map(|_| number))
    }

    /// Another customer's request is exactly like an unknown one.
    pub async fn request(&self, db: &mut Db, id: &str) -> Result<AccessRequest> {
        let request = access_requests::load(self.app, db, id).await?;
        let is_theirs = self.customer_number(db).await? == Some(request.erp_address_number);
        is_theirs.then_some(request).ok_or_else(access_requests::gone)
    }

    /// Another account's user is exactly like an unknown one.
    pub async fn colleague(&self, db: &mut Db, target: Target<'_>) -> Result<User> {
        target.confirm(db.user_by_id(&UserKey::of(target.user_id)).await?.filter(|it| self.has(it)))
    }

    fn has(&self, user: &User) -> bool {
        user.account_id.as_ref() == Some(&self.account)
    }

    pub async fn lock_colleague(&self, tx: &mut Tx, target: Target<'_>) -> Result<User> {
        let uid = self.colleague(tx, target).await?.uid;
        let user = tx.lock_user(uid).await?.filter(|it| self.has(it)).ok_or_else(users::unknown)?;
        if !self.may_change(&user) {
            return Err(Error::refused(Code::NotAllowed, say("problem-out-of-reach")));
        }
        Ok(user)
    }

    /// As the setting spells it, since a proxy's role rule minds case.
    pub fn type_to_give(&self, asked: Option<&str>) -> Result<String> {
        let assignable = &self.app.settings.people.assignable;
        let found = match asked.map(str::trim).filter(|asked| !asked.is_empty()) {
            Some(asked) => assignable.find(asked),
            None => assignable.0.first().map(String::as_str),
        };
        found
            .map(str::to_owned)
            .ok_or_else(|| Error::refused(Code::NotAllowed, say("problem-type")))
    }
}
