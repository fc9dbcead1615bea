//! Who is administering, and what they may do. Every use case asks `Actor::require` first.

use std::sync::Arc;

use super::operation::{Need, Operation};
use crate::app::App;
use crate::authn::{Identity, Session};
use crate::model::error::{Error, Result};
use crate::model::{
    ApiKey, AuditEntry, Caller, Code, Permission, Permissions, User, UserId, UserRef,
};
use crate::store::Db;
use crate::texts::Phrase;

#[derive(Clone)]
pub struct Actor {
    pub name: String,
    /// `None` at the command line, where nobody can lock themselves out.
    pub caller: Option<Caller>,
    pub session: Option<Arc<Session>>,
    powers: Powers,
    key: Option<Arc<ApiKey>>,
}

#[derive(Clone)]
enum Powers {
    /// An `Internal_Admin` or a command.
    Full,
    /// What every key could do before there were scopes.
    UnscopedKey,
    /// A role or a scoped key. The rules against escalation apply.
    Limited(Permissions),
}

impl Powers {
    fn of(app: &App, who: &Identity) -> Option<Self> {
        let role =
            app.settings.people.permissions_of(&who.authorization_type, &who.own_web_account_id);
        if who.is_admin() { Some(Self::Full) } else { role.cloned().map(Self::Limited) }
    }
}

/// Whether the console is open to them.
pub fn may_administer(app: &App, who: &Identity) -> bool {
    Powers::of(app, who).is_some()
}

impl Actor {
    pub fn command_line() -> Self {
        let login =
            ["SUDO_USER", "USER", "USERNAME"].into_iter().find_map(|name| std::env::var(name).ok());
        Self::command_of(login.as_deref())
    }

    pub fn command_of(login: Option<&str>) -> Self {
        let name = login.map_or("cli".into(), |login| format!("cli:{login}"));
        Self { name, caller: None, session: None, powers: Powers::Full, key: None }
    }

    pub(super) fn of_key(caller: Caller, key: ApiKey) -> Self {
        Self {
            name: format!("api-key:{}", key.name),
            caller: Some(caller),
            session: None,
            powers: key.scopes.clone().map_or(Powers::UnscopedKey, Powers::Limited),
            key: Some(Arc::new(key)),
        }
    }

    /// Anyone else, such as a company admin, gets no permission.
    pub(super) fn signed_in(app: &App, caller: Caller, session: Arc<Session>) -> Self {
        Self {
            name: session.identity.user_id.as_actor(),
            powers: Powers::of(app, &session.identity)
                .unwrap_or(Powers::Limited(Permissions::default())),
            caller: Some(caller),
            session: Some(session),
            key: None,
        }
    }

    pub fn may(&self, operation: Operation) -> bool {
        use Permission::{ConnectionsRead, ConnectionsWrite, SessionsCreate};
        match (&self.powers, operation.need()) {
            (Powers::Limited(held), Need::Permission(needed)) => held.include(needed),
            (_, Need::Permission(SessionsCreate)) => false,
            (Powers::Full, _) => true,
            (_, Need::FullAdmin | Need::Permission(ConnectionsRead | ConnectionsWrite)) => false,
            (Powers::UnscopedKey, Need::Permission(_)) => true,
        }
    }

    pub fn require(&self, app: &App, operation: Operation) -> Result<()> {
        let why = match operation.need() {
            _ if self.may(operation) => return Ok(()),
            Need::Permission(needed) => format!("This needs the permission {needed}."),
            Need::FullAdmin => "Only an Internal_Admin or a command can do this.".into(),
        };
        Err(self.refusal(app, "a missing permission", why))
    }

    pub(super) fn key(&self) -> Option<&ApiKey> {
        self.key.as_deref()
    }

    /// A role or a scoped key.
    pub fn is_limited(&self) -> bool {
        matches!(self.powers, Powers::Limited(_))
    }

    /// Whether they may give the type, and change a user who has it.
    pub fn may_manage(&self, app: &App, role: &str) -> bool {
        !self.is_limited() || !app.settings.people.reads_as_privileged(role)
    }

    /// For a user's type both before and after a change.
    pub(super) fn refuse_escalation(&self, app: &App, role: &str) -> Result<()> {
        if self.may_manage(app, role) {
            return Ok(());
        }
        let why = format!(
            "{role} is a privileged type. A role or a scoped API key cannot give it, or change a user who has it. Ask an Internal_Admin."
        );
        Err(self.refusal(app, "a change that involves a privileged type", why))
    }

    /// For a change that would affect the users who have these types, as `how` says.
    pub(super) fn refuse_to_affect(&self, app: &App, roles: &[String], how: &str) -> Result<()> {
        if roles.iter().all(|role| self.may_manage(app, role)) {
            return Ok(());
        }
        let why =
            format!("{how}, so a role or a scoped API key cannot do this. Ask an Internal_Admin.");
        Err(self.refusal(app, "a change that affects a privileged user", why))
    }

    /// A 106, whose `reason` is logged.
    pub(super) fn refusal(&self, app: &App, reason: &'static str, why: impl Into<Phrase>) -> Error {
        if let Some(caller) = &self.caller {
            let key = UserId::from_stored(self.name.clone());
            let who = self.session.as_ref().map_or(&key, |it| &it.identity.user_id);
            app.refusals.note(caller, Some(who), reason);
        }
        Error::refused(Code::NotAllowed, why)
    }

    /// A command has a process and a pool of its own, so nothing limits its lists.
    pub(super) fn read_lists(&self, app: &App) -> Db {
        if self.caller.is_some() { app.store.read_lists(&self.name) } else { app.store.read() }
    }

    pub(super) fn is(&self, user: &User) -> bool {
        self.session.as_ref().is_some_and(|session| session.user == user.uid)
    }

    pub fn entry(&self, app: &App, event: &str, user: Option<UserRef>) -> AuditEntry {
        AuditEntry::new(app.now(), event, user, self.caller.as_ref()).by(&self.name)
    }

    pub fn user_entry(&self, app: &App, event: &str, before: &User, after: &User) -> AuditEntry {
        AuditEntry::of_user(app.now(), event, Some(before), after, self.caller.as_ref())
            .by(&self.name)
    }
}
