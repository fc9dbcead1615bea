//! Settings about people that do less than someone meant them to.

use super::Findings;
use crate::model::error::Fault;
use crate::model::{Roles, text};
use crate::settings::{Settings, SsoConnection};
use crate::store::Store;

pub async fn shared_emails(
    settings: &Settings,
    store: &Store,
    findings: &mut Findings,
) -> Result<(), Fault> {
    if settings.login.by_email
        && let shared @ 1.. = store.read().count_shared_emails().await?
    {
        let detail = format!(
            "users who share an email address can sign in only by user id; {} shared",
            text::count(shared, "address")
        );
        findings.warn("login.by_email", detail, Some("give each user their own email address"));
    }
    Ok(())
}

/// A misspelt type gives nobody the right, or asks nobody for a second factor.
pub async fn unused_types(
    settings: &Settings,
    store: &Store,
    connections: impl Iterator<Item = &SsoConnection>,
    findings: &mut Findings,
) -> Result<(), Fault> {
    let admin_roles = settings.people.admin_roles.types();
    let lists = [
        (
            "second factor",
            &settings.second_factor.required_for,
            "add such a user, or check its spelling in second_factor.required_for",
        ),
        (
            "on behalf",
            &settings.people.any_account,
            "add such a user, or check its spelling in on_behalf.any_account",
        ),
        (
            "company",
            &settings.people.company_admins,
            "add such a user, or check its spelling in company.admin_types",
        ),
        ("admin roles", &admin_roles, "add such a user, or check its spelling in admin.roles"),
    ];
    if lists.iter().all(|(_, types, _)| types.0.is_empty()) {
        return Ok(());
    }
    let mut in_use = Roles(store.read().roles().await?);
    let groups = settings.directory.iter().flat_map(|directory| &directory.groups);
    in_use.0.extend(groups.map(|group| group.authorization_type.clone()));
    in_use.0.extend(connections.filter(|it| it.create_users).map(|it| it.role.clone()));
    for (check, types, remedy) in lists {
        for unused in types.0.iter().filter(|it| *it != "*" && !in_use.has(it)) {
            findings.warn(check, format!("no user is of the type {unused}"), Some(remedy));
        }
    }
    Ok(())
}

pub fn invitations(settings: &Settings, findings: &mut Findings) {
    let people = &settings.people;
    if !people.company_admins.0.is_empty() && people.assignable.0.is_empty() {
        let detail = "company.assignable_types is empty, so company admins cannot invite anyone";
        findings.warn("company", detail, Some("set company.assignable_types"));
    }
}

pub fn self_service(settings: &Settings, findings: &mut Findings) {
    let own = &settings.self_service;
    for (check, is_on) in [("registration", own.registration), ("profile", own.can_change_email)] {
        if is_on && settings.mail.server.is_none() {
            let detail = "there is no mail server, so nobody can confirm an email address";
            findings.warn(check, detail, Some("set mail.host"));
        }
    }
}
