//! `anteroom audit`.

use serde_json::json;

use super::output;
use super::report::{self, Report};
use crate::admin::{Actor, audit};
use crate::app::App;
use crate::model::error::Result;
use crate::model::{AccountId, AuditEntry, EventPattern, Time};
use crate::store::{AuditFilter, Window};
use crate::transfer::CsvReport;

#[derive(clap::Args)]
pub struct Arguments {
    /// Only entries about this user.
    #[arg(long, value_name = "ID")]
    user: Option<String>,
    /// Only entries that contain this text. A complete IP address finds the entries from or about that address.
    #[arg(long, value_name = "TEXT")]
    search: Option<String>,
    /// Only entries of the request with this X-Request-Id.
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
    /// Only this event, or all that start alike, as with 'user.*'.
    #[arg(long, value_name = "NAME", value_parser = EventPattern::parse)]
    event: Option<EventPattern>,
    /// Only changes made by this user, api-key:NAME, scim:CONNECTION or cli:LOGIN.
    #[arg(long, value_name = "ID")]
    actor: Option<String>,
    /// Only changes to this web account and its users, and acting for it.
    #[arg(long, value_name = "ID", value_parser = AccountId::parse)]
    account: Option<AccountId>,
    /// Only entries from this date or time (UTC) on.
    #[arg(long, value_name = "DATE", value_parser = Time::parse)]
    since: Option<Time>,
    /// Only entries before this date or time (UTC).
    #[arg(long, value_name = "DATE", value_parser = Time::parse)]
    until: Option<Time>,
    /// Show the entries after the one with this id, oldest first. Start with 0. Going on from the last id skips none.
    #[arg(long, value_name = "N")]
    after: Option<i64>,
    /// How many entries to show.
    #[arg(long, value_name = "N", default_value_t = 100)]
    limit: usize,
    /// Print every matching entry as CSV, for a spreadsheet.
    #[arg(long, conflicts_with_all = ["json", "limit", "after"])]
    csv: bool,
}

impl Arguments {
    pub async fn run(self, app: &App, actor: &Actor) -> Result<Report> {
        let filter = AuditFilter {
            user_id: self.user,
            text: self.search,
            request_id: self.request_id,
            event: self.event,
            actor: self.actor,
            account: self.account,
            since: self.since,
            until: self.until,
            after: self.after,
            ..AuditFilter::default()
        };
        if self.csv {
            return output::csv(app, CsvReport::of_audit(actor, filter)).await;
        }
        let window = Window::first(self.limit);
        let entries = match self.after {
            Some(_) => audit::follow(app, actor, &filter, window).await?.0,
            None => audit::find(app, actor, &filter, window).await?,
        };
        let columns = [
            "at",
            "event",
            "user_id",
            "outcome",
            "stage",
            "address",
            "actor",
            "detail",
            "web_account_id",
            "request_id",
            "id",
            "changes",
        ];
        let in_words = |entry: &AuditEntry| {
            let mut row = json!(entry);
            row["changes"] = json!(entry.changes.in_words());
            row
        };
        let rows = Vec::from_iter(entries.iter().map(in_words));
        Ok(Report::new(
            &entries,
            if rows.is_empty() { "No entries.".into() } else { report::table(&rows, &columns) },
        ))
    }
}
