//! The one `App` that commands, routes and background work share.

use std::sync::Arc;

use tokio_util::task::TaskTracker;

use crate::authn::connections::Registry;
use crate::authn::keys::Keys;
use crate::authn::ldap::Directory;
use crate::authn::passkey::RelyingParty;
use crate::authn::password::Hasher;
use crate::authn::policy::Rules;
use crate::authn::{Reauthentication, Session};
use crate::backchannel::Backchannel;
use crate::cache::Cache;
use crate::erp::Erp;
use crate::mail::{Courier, Relay, ToUser, Transport};
use crate::model::error::{Error, Fault};
use crate::model::{Caller, Clock, Code, Factor, Time, User};
use crate::retry_queue::Worker;
use crate::runtime::metrics::Metrics;
use crate::runtime::queues::{KeyedQueues, Queue};
use crate::runtime::rate_limit::RateLimiter;
use crate::runtime::refusals::Refusals;
use crate::settings::Settings;
use crate::signer::Signer;
use crate::store::{Db, Probes, Store, Tx};
use crate::texts::Language;
use crate::webhooks::Endpoint;

pub struct App {
    pub settings: Arc<Settings>,
    pub clock: Clock,
    pub store: Store,
    pub cache: Cache,
    pub hasher: Hasher,
    pub keys: Keys,
    /// `None` when passkeys are not offered.
    pub passkeys: Option<RelyingParty>,
    pub sso: Arc<Registry>,
    pub directory: Option<Directory>,
    pub rate_limiter: RateLimiter,
    /// Counts every request for a recovery link or for access as a failure.
    pub recovery_rate_limiter: RateLimiter,
    pub refusals: Refusals,
    pub erp: Option<Erp>,
    pub courier: Option<Worker<Courier>>,
    pub webhooks: Vec<Worker<Endpoint>>,
    /// `None` unless there is an OIDC client.
    pub signer: Option<Arc<Signer>>,
    pub backchannels: Vec<Worker<Backchannel>>,
    pub metrics: Arc<Metrics>,
    pub probes: Probes,
    /// Writes for visitors who have no credential yet. Few may queue for the database, so logins pass them.
    pub anonymous_writes: Queue,
    /// Anyone can post a SAML response, and reading a large one takes a while.
    pub saml_responses: Queue,
    /// By IP address, so that one sender has only one place in that queue.
    pub saml_senders: KeyedQueues,
    /// Few of SCIM's changes may queue for the database, so logins pass a sync.
    pub scim_writes: Queue,
    /// Requests that run to their end even if the client hangs up.
    pub tasks: TaskTracker,
}

impl App {
    pub async fn open(settings: Settings, clock: Clock) -> Result<Self, Fault> {
        let settings = Arc::new(settings);
        let store = Store::open(&settings, clock.clone()).await?;
        let cache = Cache::new(store.clone(), clock.clone(), &settings);
        let metrics = Arc::new(Metrics::new());
        let transport = Relay::new(&settings.mail, clock.clone())?
            .map(|relay| Transport::Smtp(Box::new(relay)));
        let rate_limiter = || {
            let limit = settings.login.failures_per_minute;
            RateLimiter::new(limit, settings.password.max_queue, clock.clone())
        };
        let signer =
            settings.oidc.is_on().then(|| Signer::new(&settings, store.clone(), clock.clone()));
        let signer = signer.transpose()?.map(Arc::new);
        let backchannels =
            signer.as_ref().map(|it| Backchannel::all(&settings, it, &clock)).transpose()?;
        let app = Self {
            hasher: Hasher::start(&settings.password)?,
            keys: open_keys(&settings, &store).await?,
            passkeys: RelyingParty::new(&settings)?,
            sso: Arc::clone(&cache.connections.registry),
            cache,
            directory: settings
                .directory
                .as_ref()
                .map(|it| Directory::new(it, clock.clone()))
                .transpose()?,
            rate_limiter: rate_limiter(),
            recovery_rate_limiter: rate_limiter(),
            refusals: Refusals::new(clock.clone()),
            erp: Erp::new(&settings.erp, clock.clone(), Arc::clone(&metrics))?,
            courier: None,
            webhooks: open_webhooks(&settings, &store, &clock).await?,
            backchannels: Vec::from_iter(
                backchannels
                    .into_iter()
                    .flatten()
                    .map(|it| Worker::new(it, store.clone(), clock.clone())),
            ),
            signer,
            probes: Probes::default(),
            anonymous_writes: Queue::new(2, 256),
            saml_responses: Queue::new(1, 256),
            saml_senders: KeyedQueues::new(1, 64),
            scim_writes: Queue::new(2, 256),
            tasks: TaskTracker::new(),
            metrics,
            store,
            clock,
            settings,
        };
        app.cache.connections.load(&mut app.store.read()).await?;
        Ok(app.sending_mail_by(transport))
    }

    pub fn sending_mail_by(self, transport: Option<Transport>) -> Self {
        let courier = transport
            .map(|it| Courier::new(it, &self.settings))
            .map(|it| Worker::new(it, self.store.clone(), self.clock.clone()));
        Self { courier, ..self }
    }

    /// A lapsed lock stays stored until the user's next login, but is never shown.
    pub fn as_of_now(&self, mut user: User) -> User {
        if user.has_lapsed_lock(self.lapsed_until()) {
            user.reactivate_keeping_failures();
        }
        user
    }

    /// `cause` is the request that leads to the mail.
    pub fn mail_to<'a>(&'a self, user: &'a User, cause: Option<&Caller>) -> ToUser<'a> {
        ToUser::new(&self.settings, &self.sso, user, cause)
    }

    pub fn read_lists_for(&self, session: &Session) -> Db {
        self.store.read_lists(&session.identity.user_id.as_actor())
    }

    pub fn signer(&self) -> Result<&Signer, Error> {
        self.signer
            .as_deref()
            .ok_or_else(|| Error::conflict("The settings have no [[oidc.clients]]."))
    }

    pub fn rules_for(&self, session: &Session) -> Rules {
        session.rules(&self.settings, &self.sso.current())
    }

    pub fn reauthentication_for(&self, session: &Session) -> Reauthentication {
        Reauthentication::of(session, &self.settings, &self.sso.current())
    }

    /// They are linked to an identity provider, or must use one.
    pub fn signs_in_by_sso(&self, user: &User) -> bool {
        user.sso_link_count > 0
            || self.sso.current().required_for(&user.role, user.account_id.as_ref()).is_some()
    }

    pub fn lapsed_until(&self) -> Option<Time> {
        self.settings.login.lapsed_until(self.now())
    }

    /// As an admin has edited it, or else as the catalogue has it.
    pub fn message(&self, code: Code, language: &Language) -> String {
        self.cache.message(code, language, &self.settings.texts)
    }

    pub fn now(&self) -> Time {
        self.clock.now()
    }
}

/// A command opens them too, so that its changes are sent even if no server has run with a new webhook yet.
async fn open_webhooks(
    settings: &Settings,
    store: &Store,
    clock: &Clock,
) -> Result<Vec<Worker<Endpoint>>, Fault> {
    let mut workers = Vec::new();
    for webhook in &settings.webhooks {
        store.keep_webhook(&webhook.id).await?;
        workers.push(Worker::new(
            Endpoint::new(webhook, clock.clone())?,
            store.clone(),
            clock.clone(),
        ));
    }
    Ok(workers)
}

/// Makes the key file when it is first needed, but never in place of one that was lost.
pub async fn open_keys(settings: &Settings, store: &Store) -> Result<Keys, Fault> {
    let keys = Keys::new(settings);
    let is_absent = keys.own_file().is_some_and(|file| !file.exists());
    if (settings.second_factor.offers(Factor::Totp) || settings.oidc.is_on()) && is_absent {
        let mut tx = store.begin().await?;
        make_first_key(&keys, &mut tx).await?;
    }
    Ok(keys)
}

/// Does nothing if there is a key, or if something stored needs one that is lost.
pub async fn make_first_key(keys: &Keys, tx: &mut Tx) -> Result<(), Fault> {
    if keys.own_file().is_some_and(|file| !file.exists())
        && tx.users_with_totp_after(None).await?.is_empty()
        && !tx.has_client_secrets().await?
        && tx.signing_keys().await?.is_empty()
    {
        keys.add_own_key()?;
    }
    Ok(())
}
