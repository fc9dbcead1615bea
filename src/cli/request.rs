//! `anteroom request`.

use clap::Subcommand;
use serde_json::json;

use super::report::Report;
use crate::admin::Actor;
use crate::admin::requests::{self, Approval};
use crate::admin::warnings;
use crate::app::App;
use crate::model::error::Result;
use crate::model::{AddressNumber, text};
use crate::store::Window;

#[derive(Subcommand)]
pub enum Command {
    /// List the access requests that wait for a decision, oldest first.
    List {
        /// Only requests whose email address, name or customer number contains this text.
        #[arg(long, value_name = "TEXT")]
        search: Option<String>,
    },
    /// Approve a request, which invites the requester. If the customer has no web account yet, it is created.
    Approve {
        /// The request's id, as `request list` shows it.
        id: String,
        /// The authorization type. The default is the first of company.assignable_types.
        #[arg(long = "type", value_name = "TYPE")]
        role: Option<String>,
        /// The web account, if several have the customer number or the number is wrong.
        #[arg(long, value_name = "ID")]
        account: Option<String>,
        /// Restrict the user to this ship-to. Repeat it for more.
        #[arg(long, value_name = "N")]
        ship_to: Option<Vec<AddressNumber>>,
    },
    /// Reject a request. It is deleted, and the requester gets a mail.
    Reject {
        /// The request's id, as `request list` shows it.
        id: String,
    },
}

impl Command {
    pub async fn run(self, app: &App, actor: &Actor) -> Result<Report> {
        Ok(match self {
            Self::List { search } => Report::table(
                &requests::find(app, actor, search.as_deref(), Window::ALL).await?,
                &[
                    "id",
                    "requested_at",
                    "email",
                    "name",
                    "erp_address_number",
                    "account_name",
                    "erp_contact",
                ],
                "No access request is waiting.",
            ),
            Self::Approve { id, role, account, ship_to } => {
                let given = Approval {
                    authorization_type: role,
                    ship_tos: ship_to,
                    web_account_id: account,
                };
                let user = warnings::users::approve(app, actor, &id, &given).await?;
                let done = format!("{} is invited.", text::printable(user.reply.user_id.as_str()));
                Report::warned(&user, done)
            }
            Self::Reject { id } => {
                requests::reject(app, actor, &id).await?;
                Report::new(json!({ "rejected": id }), "The request is rejected.".to_owned())
            }
        })
    }
}
