//! What each authorization type may do: act for customers, manage a company's people, or administer.

use super::admin_roles::AdminRoles;
use super::reader::Reader;
use crate::model::{ADMIN_ROLE, AccountId, DEFAULT_ROLE, Permissions, Roles, User, UserKey};

pub struct PeopleSettings {
    /// Those who may act for any customer account.
    pub any_account: Roles,
    pub admin_roles: AdminRoles,
    /// Those who manage their own colleagues.
    pub company_admins: Roles,
    /// What a company admin may give. The first is the default.
    pub assignable: Roles,
    pub invitations_per_day: i64,
    pub can_restrict_ship_tos: bool,
}

impl PeopleSettings {
    pub(super) fn read(reader: &mut Reader) -> Self {
        let people = Self {
            any_account: roles(reader, "on_behalf.any_account"),
            admin_roles: AdminRoles::read(reader),
            company_admins: roles(reader, "company.admin_types"),
            assignable: roles(reader, "company.assignable_types"),
            invitations_per_day: reader.number("company.invitations_per_day", 1..=100_000),
            can_restrict_ship_tos: reader.flag("company.can_restrict_ship_tos"),
        };
        for (key, listed) in [
            ("company.admin_types", &people.company_admins),
            ("company.assignable_types", &people.assignable),
        ] {
            for role in listed.0.iter().filter(|role| people.is_privileged(role)) {
                reader.problem(
                    key,
                    format!("{role} has access to other companies, so it may not be listed here"),
                );
            }
        }
        people
    }

    /// Whether the type can reach other companies. Its user's account does not matter, since that can change.
    pub fn is_privileged(&self, role: &str) -> bool {
        self.is_an_admins(role) || self.any_account.has(role)
    }

    /// Or could pass for such a type: an application may split `Remote-Role` at commas, and overlook invisible characters.
    pub fn reads_as_privileged(&self, role: &str) -> bool {
        let read = |part: &str| User::parse_role(UserKey::of(part).as_read().as_str());
        self.is_privileged(role) || role.split(',').flat_map(read).any(|it| self.is_privileged(&it))
    }

    /// The type of an approved requester, if the approver names none.
    pub fn usual_type(&self) -> &str {
        self.assignable.0.first().map_or(DEFAULT_ROLE, String::as_str)
    }

    /// `Internal_Admin`, or a type in `admin.roles`.
    pub fn is_an_admins(&self, role: &str) -> bool {
        role == ADMIN_ROLE || self.admin_roles.of(role).is_some()
    }

    /// A role counts only in the internal account.
    pub fn permissions_of(&self, role: &str, account: &AccountId) -> Option<&Permissions> {
        self.admin_roles.of(role).filter(|_| account.is_internal())
    }

    /// A customer's provider must not be able to sign in someone who reaches other companies.
    pub fn may_use_sso(&self, role: &str, account: &AccountId) -> bool {
        account.is_internal() || !self.is_privileged(role)
    }

    /// The internal account is no company.
    pub fn is_company_admin(&self, role: &str, account: &AccountId) -> bool {
        self.company_admins.has(role) && !account.is_internal()
    }
}

fn roles(reader: &mut Reader, key: &'static str) -> Roles {
    Roles(reader.list(key, |name| match name {
        "*" => Err("name each type".into()),
        _ => User::parse_role(name),
    }))
}
