//! `anteroom account`.

use clap::Subcommand;
use serde_json::json;

use super::erp::describe_failures;
use super::progress::Progress;
use super::report::{self, Report};
use crate::admin::Actor;
use crate::admin::accounts::{self, AccountDetail, AccountEdit};
use crate::admin::refresh::{self, Refreshed};
use crate::admin::warnings::{self, Warned};
use crate::app::App;
use crate::model::error::Result;
use crate::model::{AccountId, AddressNumber, Status, text};
use crate::store::{AccountOrder, Window};

#[derive(Subcommand)]
pub enum Command {
    /// Add a customer's web account. It gets the next id.
    Add {
        /// The customer's address number in the ERP.
        #[arg(long, value_name = "N")]
        erp_number: AddressNumber,
        /// The account's name. The name in the ERP replaces it at the next refresh.
        #[arg(long)]
        name: String,
    },
    /// Correct an account's name or ERP number.
    Edit {
        /// The web account id, such as AB-10000002.
        id: String,
        /// The new ERP address number. Changing it ends the account's sessions and deletes its stored addresses.
        #[arg(long, value_name = "N", required_unless_present = "name")]
        erp_number: Option<AddressNumber>,
        /// The account's name. The name in the ERP replaces it at the next refresh.
        #[arg(long)]
        name: Option<String>,
    },
    /// Remove an account that was added by mistake. No user, grant, SSO connection or API key may name it.
    Remove {
        /// The web account id, such as AB-10000002.
        id: String,
    },
    /// Show one account and its addresses.
    Show {
        /// The web account id, such as AB-10000002.
        id: String,
    },
    /// List accounts.
    List {
        /// Only accounts whose id, name or ERP number contains this text.
        #[arg(long, value_name = "TEXT")]
        search: Option<String>,
    },
    /// Reactivate an account. Its users can sign in if the ERP returns it.
    Activate {
        /// The web account id, such as AB-10000002.
        id: String,
    },
    /// Deactivate an account, whatever the ERP says, and end its users' sessions.
    Deactivate {
        /// The web account id, such as AB-10000002.
        id: String,
    },
    /// Update accounts, addresses and default ship-tos from the ERP.
    Refresh {
        #[arg(required_unless_present = "all", conflicts_with = "all")]
        /// The web account id, such as AB-10000002.
        id: Option<String>,
        /// Refresh every account. Nothing is changed if more than a fifth of the active accounts, and more than ten, would be deactivated.
        #[arg(long)]
        all: bool,
        /// Refresh even if that many accounts would be deactivated.
        #[arg(long, conflicts_with = "id")]
        force: bool,
    },
}

impl Command {
    pub async fn run(self, app: &App, actor: &Actor) -> Result<Report> {
        let (detail, warnings) = match self {
            Self::Add { erp_number, name } => {
                let warnings = warnings::accounts::of_number(app, actor, erp_number).await?;
                (accounts::add(app, actor, erp_number, &name).await?, warnings)
            }
            Self::Edit { id, erp_number, name } => {
                let edit = AccountEdit { name, erp_address_number: erp_number };
                let warnings = warnings::accounts::of_edit(app, actor, &id, &edit).await?;
                (accounts::edit(app, actor, &id, &edit).await?, warnings)
            }
            Self::Remove { id } => {
                accounts::remove(app, actor, &id).await?;
                return Ok(Report::new(json!({ "removed": id }), "The account is removed."));
            }
            Self::Show { id } => (accounts::show(app, actor, &id).await?, Vec::new()),
            Self::Activate { id } => {
                let detail = accounts::set_status(app, actor, &id, Status::Active).await?;
                let warning = warnings::accounts::after_activating(app, &detail.account);
                (detail, Vec::from_iter(warning))
            }
            Self::Deactivate { id } => {
                let warning = warnings::accounts::of_deactivating(app, actor, &id).await?;
                (accounts::set_status(app, actor, &id, Status::Inactive).await?, vec![warning])
            }
            Self::Refresh { id: Some(id), .. } => {
                return Ok(summary(&refresh::refresh_one(app, actor, &id).await?));
            }
            Self::Refresh { force, .. } => {
                return Ok(summary(
                    &refresh::refresh_all(app, actor, force, &Progress::new("ERP lookups")).await?,
                ));
            }
            Self::List { search } => {
                let accounts =
                    accounts::find(app, actor, search.as_deref(), AccountOrder::Id, Window::ALL)
                        .await?;
                return Ok(Report::table(
                    &accounts,
                    &["web_account_id", "erp_address_number", "status", "name"],
                    "No accounts.",
                ));
            }
        };
        Ok(Report::warned(&Warned::new(&detail, warnings), describe(&detail)))
    }
}

fn describe(AccountDetail { account, addresses }: &AccountDetail) -> String {
    let fields = report::fields(account);
    if addresses.is_empty() {
        return fields;
    }
    let columns = ["kind", "address_number", "billing_number", "status", "name", "city"];
    format!("{fields}\n\n{}", report::table(addresses, &columns))
}

fn summary(done: &Refreshed) -> Report {
    let listed = |heading: &str, ids: &[AccountId]| match ids {
        [] => String::new(),
        ids => {
            format!("{heading}: {}\n", Vec::from_iter(ids.iter().map(AccountId::as_str)).join(", "))
        }
    };
    let text = format!(
        "Refreshed {}: {} deactivated, {} reactivated, {} changed.\n{}{}\n{}",
        text::count(done.refreshed, "account"),
        done.deactivated.len(),
        done.reactivated.len(),
        text::count(done.ship_tos_changed, "default ship-to"),
        listed("Deactivated", &done.deactivated),
        listed("Reactivated", &done.reactivated),
        describe_failures(&done.failed_accounts).unwrap_or_default(),
    );
    Report::new(done, text).failed_if(!done.failed_accounts.is_empty())
}
