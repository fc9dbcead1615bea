//! Credentials besides the current password: former ones, security answers and familiar IP addresses.

use std::net::IpAddr;

use super::sql::sql;
use super::{Db, Result, Tx};
use crate::model::{Question, StoredAnswer, Uid, User, network};

/// For one user. Nothing records their age, so the last in the order of text make room.
const MAX_FAMILIAR: usize = 1000;

/// How an IP address is kept among a user's familiar ones.
pub(super) fn familiar_key(address: IpAddr) -> String {
    network::subscriber(address).to_string()
}

impl Db {
    /// Newest first.
    pub async fn former_passwords(&mut self, user: Uid, count: usize) -> Result<Vec<String>> {
        sql!(
            "SELECT hash FROM former_passwords WHERE user_uid = $1 ORDER BY version DESC LIMIT $2",
            user,
            count
        )
        .all(self, |row| row.get("hash"))
        .await
    }

    pub async fn answers(&mut self, user: Uid) -> Result<Vec<StoredAnswer>> {
        sql!("SELECT * FROM answers WHERE user_uid = $1 ORDER BY question_id", user)
            .all(self, |row| {
                let question = Question { id: row.get("question_id")?, text: row.get("question")? };
                Ok(StoredAnswer { question, hash: row.get("hash")? })
            })
            .await
    }
}

impl Tx {
    pub(super) async fn retire_password(&mut self, user: &User) -> Result<()> {
        let Some(hash) = user.password_hash() else { return Ok(()) };
        sql!(
            "INSERT INTO former_passwords (user_uid, version, hash) VALUES ($1, $2, $3)",
            user.uid,
            user.password_version,
            hash
        )
        .execute(self)
        .await
    }

    /// For a new password that the user chose while signed in: their passwordless passkeys stay so.
    pub async fn keep_credentials_current(&mut self, before: &User, after: &User) -> Result<()> {
        let tables =
            [("passkeys", before.factors.passkey_count), ("sso_links", before.sso_link_count)];
        for (table, _) in tables.into_iter().filter(|(_, count)| *count > 0) {
            let update = format!(
                "UPDATE {table} SET password_version = $1 WHERE user_uid = $2 AND password_version = $3"
            );
            sql!(update, after.password_version, before.uid, before.password_version)
                .execute(self)
                .await?;
        }
        Ok(())
    }

    pub async fn forget_passwords_before(&mut self, user: Uid, version: i64) -> Result<()> {
        sql!("DELETE FROM former_passwords WHERE user_uid = $1 AND version < $2", user, version)
            .execute(self)
            .await
    }

    pub async fn add_answer(&mut self, user: Uid, answer: &StoredAnswer) -> Result<()> {
        let StoredAnswer { question, hash } = answer;
        sql!(
            "INSERT INTO answers (user_uid, question_id, question, hash) VALUES ($1, $2, $3, $4)",
            user,
            question.id,
            question.text,
            hash
        )
        .execute(self)
        .await
    }

    pub async fn remove_answers(&mut self, user: Uid) -> Result<()> {
        sql!("DELETE FROM answers WHERE user_uid = $1", user).execute(self).await
    }

    /// Whoever knew the old password may have made theirs one.
    pub(super) async fn forget_familiar_addresses(&mut self, user: Uid) -> Result<()> {
        sql!("DELETE FROM familiar_addresses WHERE user_uid = $1", user).execute(self).await
    }

    pub fn note_signed_in_from(&mut self, user: Uid, address: IpAddr) {
        self.deferred.push(sql!(
            "DELETE FROM familiar_addresses WHERE user_uid = $1 AND address >=
               (SELECT address FROM familiar_addresses WHERE user_uid = $1 ORDER BY address LIMIT 1 OFFSET $2)",
            user,
            MAX_FAMILIAR - 1
        ));
        self.deferred.push(sql!(
            "INSERT INTO familiar_addresses (user_uid, address) VALUES ($1, $2) ON CONFLICT DO NOTHING",
            user,
            familiar_key(address)
        ));
    }
}
