use clap::Subcommand;

use super::report::Report;
use crate::admin::{Actor, messages};
use crate::app::App;
use crate::model::error::Result;
use crate::store::Window;

#[derive(Subcommand)]
pub enum Command {
    /// Replace the text for a code.
    Set {
        /// Such as 004.
        code: String,
        /// What users are shown.
        text: String,
    },
    /// Go back to a code's default text.
    Reset {
        /// Such as 004.
        code: String,
    },
    /// List every code with its text.
    List,
}

impl Command {
    pub async fn run(self, app: &App, actor: &Actor) -> Result<Report> {
        let view = match self {
            Self::Set { code, text } => messages::set(app, actor, &code, Some(&text)).await?,
            Self::Reset { code } => messages::set(app, actor, &code, None).await?,
            Self::List => {
                return Ok(Report::table(
                    &messages::find(app, None, Window::ALL).await?,
                    &["code", "edited", "message"],
                    "",
                ));
            }
        };
        Ok(Report::new(&view, format!("{}: {}", view.code, view.message)))
    }
}
