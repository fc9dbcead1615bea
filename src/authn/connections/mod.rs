//! The SSO connections in force. They can be replaced as a whole while the server runs.

mod idp;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use idp::Idp;
use parking_lot::RwLock;

use super::oidc;
use crate::model::{ADMIN_ROLE, AccountId};
use crate::settings::{SsoConnection, email_domain};

/// One consistent set. Where several connections fit a look-up, they are in the order given.
#[derive(Default)]
pub struct Connections {
    /// It rises with each replacement, so that an answer can be cached until the next.
    pub generation: u64,
    by_id: HashMap<String, Arc<SsoConnection>>,
    by_domain: HashMap<String, Vec<Arc<SsoConnection>>>,
    by_account: HashMap<AccountId, Vec<Arc<SsoConnection>>>,
    idps: HashMap<String, Idp>,
}

fn each(found: Option<&Vec<Arc<SsoConnection>>>) -> impl Iterator<Item = &SsoConnection> {
    found.into_iter().flatten().map(|it| &**it)
}

impl Connections {
    pub fn index(all: &[Arc<SsoConnection>]) -> Self {
        let mut index = Self::default();
        for it in all {
            index.by_id.insert(it.id.clone(), Arc::clone(it));
            for account in &it.accounts {
                index.by_account.entry(account.clone()).or_default().push(Arc::clone(it));
            }
            for domain in it.email_domains.iter().filter(|domain| !it.lost_domains.contains(domain))
            {
                index.by_domain.entry(domain.clone()).or_default().push(Arc::clone(it));
            }
        }
        index
    }

    pub fn len(&self) -> usize {
        self.by_id.len()
    }

    pub fn get(&self, id: &str) -> Option<&SsoConnection> {
        self.by_id.get(id).map(|it| &**it)
    }

    pub fn of_email(&self, email: &str) -> impl Iterator<Item = &SsoConnection> + use<'_> {
        each(email_domain(email).and_then(|domain| self.by_domain.get(&domain)))
    }

    pub fn of_account(
        &self,
        account: Option<&AccountId>,
    ) -> impl Iterator<Item = &SsoConnection> + use<'_> {
        each(account.and_then(|account| self.by_account.get(account)))
    }

    /// The account's first required connection, unless this type of user is exempt.
    pub fn required_for(&self, role: &str, account: Option<&AccountId>) -> Option<&SsoConnection> {
        self.of_account(account).find(|it| it.required && role != ADMIN_ROLE)
    }

    pub fn idp(&self, id: &str) -> Option<&Idp> {
        self.idps.get(id)
    }

    pub fn idps(&self) -> impl Iterator<Item = &Idp> {
        self.idps.values()
    }

    pub fn oidc_providers(&self) -> impl Iterator<Item = &oidc::Provider> {
        self.idps().filter_map(|it| if let Idp::Oidc(it) = it { Some(&**it) } else { None })
    }
}

#[derive(Default)]
pub struct Registry {
    current: RwLock<Arc<Connections>>,
    /// That of `current`, which a session check reads without a lock.
    generation: AtomicU64,
}

impl Registry {
    pub fn current(&self) -> Arc<Connections> {
        Arc::clone(&self.current.read())
    }

    pub fn generation(&self) -> u64 {
        self.generation.load(Ordering::Acquire)
    }

    pub fn replace(&self, all: &[Idp]) {
        let mut new =
            Connections::index(&Vec::from_iter(all.iter().map(|it| Arc::clone(it.connection()))));
        new.idps = all.iter().map(|it| (it.connection().id.clone(), it.clone())).collect();
        let mut current = self.current.write();
        new.generation = self.generation.fetch_add(1, Ordering::AcqRel) + 1;
        *current = Arc::new(new);
    }
}
