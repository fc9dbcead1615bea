use std::collections::HashMap;

use super::sql::{sql, upsert};
use super::value::values;
use super::{Change, Db, Result, Tx};
use crate::model::Code;

impl Db {
    pub async fn edited_messages(&mut self) -> Result<HashMap<Code, String>> {
        let rows: Vec<(String, String)> = sql!("SELECT * FROM messages")
            .all(self, |row| Ok((row.get("code")?, row.get("message")?)))
            .await?;
        Ok(rows.into_iter().filter_map(|(code, text)| Some((code.parse().ok()?, text))).collect())
    }
}

impl Tx {
    /// `None` goes back to the default.
    pub async fn save_message(&mut self, code: Code, text: Option<&str>) -> Result<()> {
        self.announce(Change::Messages);
        match text {
            Some(text) => upsert("messages", "code, message", 1, [values![code.as_str(), text]]),
            None => sql!("DELETE FROM messages WHERE code = $1", code.as_str()),
        }
        .execute(self)
        .await
    }
}
