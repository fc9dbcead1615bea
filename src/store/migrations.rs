//! The files of `migrations/`, compiled in. `sqlx::migrate!` would have Cargo build sqlx and SQLite twice.

use sqlx::SqlSafeStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

macro_rules! files {
    ($folder:literal: $($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../migrations/", $folder, "/", $name, ".sql")))),*]
    };
    ($folder:literal) => {
        files!($folder:
            "0001_initial",
            "0002_flows",
            "0003_ended_mail",
            "0004_second_factor",
            "0005_people",
            "0006_other_logins",
            "0007_languages",
            "0008_audit_search",
            "0009_shared_failures",
            "0010_session_identity",
            "0011_audit_details",
            "0012_refused_secrets",
            "0013_search",
            "0014_batches",
            "0015_link_language",
            "0016_mail_lease",
            "0017_attributes",
            "0018_own_ship_to",
            "0019_ship_to_restrictions",
            "0020_api_key_scopes",
            "0021_audit_changes",
            "0022_created_at",
            "0023_webhooks",
            "0024_oidc_provider",
            "0025_sign_in_links",
            "0026_sso_connections",
            "0027_scim",
            "0028_email_change",
            "0029_access_requests",
        )
    };
}

pub(super) fn of_sqlite() -> Migrator {
    migrator(&files!("sqlite"))
}

pub(super) fn of_postgres() -> Migrator {
    migrator(&files!("postgres"))
}

fn migrator(files: &[(&str, &'static str)]) -> Migrator {
    let steps = files.iter().zip(1..).map(|((name, sql), version)| {
        let description =
            name.trim_start_matches(char::is_numeric).replace('_', " ").trim().to_owned();
        // The whole upgrade is one transaction. A savepoint for each step would hold the step's old pages in memory.
        let no_tx = true;
        Migration::new(
            version,
            description.into(),
            MigrationType::Simple,
            sql.into_sql_str(),
            no_tx,
        )
    });
    Migrator::with_migrations(steps.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn the_list_is_what_sqlx_finds_in_the_folders() {
        let steps = |all: &Migrator| {
            Vec::from_iter(
                all.iter().map(|it| (it.version, it.description.clone(), it.checksum.clone())),
            )
        };
        for (folder, listed) in [("sqlite", of_sqlite()), ("postgres", of_postgres())] {
            let found =
                Migrator::new(std::path::Path::new("migrations").join(folder)).await.unwrap();
            assert_eq!(steps(&listed), steps(&found));
        }
    }
}
