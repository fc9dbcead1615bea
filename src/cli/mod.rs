//! The command line. Exit status: 0 done, 1 failed, 2 wrong usage.

mod account;
mod api_key;
mod audit;
mod backup;
mod block;
mod check;
mod connection;
mod demo;
mod erp;
mod explain;
mod export;
mod import;
mod logging;
mod mail;
mod message;
mod oidc;
mod output;
mod progress;
mod proxy_config;
mod ready;
mod report;
mod request;
mod secrets;
mod serve;
mod user;
mod webhook;

use std::io::BufRead;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::report::Report;
use crate::admin::Actor;
use crate::app::App;
use crate::model::Clock;
use crate::model::error::{Error, Fault, Result};
use crate::settings::{DatabaseUrl, Layers, ServerSettings, Settings};
use crate::store::Store;

/// An authentication service for B2B portals in front of a JD Edwards ERP.
#[derive(Parser)]
#[command(name = "anteroom", version, after_help = "New here? Run `anteroom demo`.")]
pub struct Arguments {
    /// A TOML file of settings. Environment variables such as ANTEROOM_LOGIN__EXPIRE_IN_DAYS override it.
    #[arg(
        long,
        global = true,
        value_name = "FILE",
        env = "ANTEROOM_CONFIG",
        help_heading = "Global options"
    )]
    config: Option<PathBuf>,
    /// Print the result as JSON.
    #[arg(long, global = true, help_heading = "Global options")]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the service.
    Serve(Listen),
    /// Run the service on throwaway data, with one user for each outcome.
    Demo(Listen),
    /// Test the settings, the database, the ERP queries, SSO connections, OIDC clients, the LDAP directory, webhooks and the mail server.
    Check(check::Arguments),
    /// Ask the server at server.listen whether it is ready. For a container's health check.
    Ready,
    /// Print a complete proxy configuration for your settings, including proxy.headers.
    ProxyConfig(proxy_config::Arguments),
    /// Copy a live SQLite database to a new file.
    Backup {
        /// The file to create. It must not exist yet.
        file: PathBuf,
    },
    #[command(flatten)]
    Task(Task),
}

#[derive(clap::Args)]
struct Listen {
    /// The IP address and port to listen on. Overrides server.listen.
    #[arg(long, value_name = "ADDR", value_parser = ServerSettings::parse_listen)]
    listen: Option<SocketAddr>,
}

/// The commands that work on the database, beside a running server or without one.
#[derive(Subcommand)]
enum Task {
    /// Add, show and change users.
    #[command(subcommand)]
    User(user::Command),
    /// List, approve and reject access requests.
    #[command(subcommand)]
    Request(request::Command),
    /// Add, show and change web accounts.
    #[command(subcommand)]
    Account(account::Command),
    /// Add, show and change SSO connections to customers' identity providers.
    #[command(subcommand)]
    Connection(connection::Command),
    /// Block IP addresses.
    #[command(subcommand)]
    Block(block::Command),
    /// Edit the message that users see for each code.
    #[command(subcommand)]
    Message(message::Command),
    /// See and retry the mail that has not been sent.
    #[command(subcommand)]
    Mail(mail::Command),
    /// Test webhooks, and see and retry the deliveries that have not arrived.
    #[command(subcommand)]
    Webhook(webhook::Command),
    /// Manage the OpenID Connect provider.
    #[command(subcommand)]
    Oidc(oidc::Command),
    /// Show why a user can or cannot sign in. Queries the ERP, needs no password and changes nothing.
    Explain(explain::Arguments),
    /// Try ERP queries before deploying them.
    #[command(subcommand)]
    Erp(erp::Command),
    /// Import a table from a file. If any row has a problem, nothing is written. Import the accounts first.
    Import(import::Import),
    /// Export a table as CSV, in a form that `import` can read.
    Export(export::Export),
    /// Show recent logins and changes, newest first.
    Audit(audit::Arguments),
    /// Manage API keys, which scripts use to call /v1/admin.
    #[command(subcommand)]
    ApiKey(api_key::Command),
    /// Rotate the key that encrypts stored secrets, such as those of authenticator apps.
    #[command(subcommand)]
    Secrets(secrets::Command),
}

impl Task {
    /// The rest would report an empty result, or leave a stray database, when run in the wrong folder.
    fn may_be_a_sites_first(&self) -> bool {
        matches!(
            self,
            Self::User(
                user::Command::Add { .. } | user::Command::Invite { .. } | user::Command::List(_)
            ) | Self::Account(account::Command::Add { .. } | account::Command::List { .. })
                | Self::Block(block::Command::Add { .. } | block::Command::List)
                | Self::Message(message::Command::Set { .. } | message::Command::List { .. })
                | Self::ApiKey(api_key::Command::Create(_) | api_key::Command::List)
                | Self::Webhook(webhook::Command::Test { .. })
                | Self::Import(_)
        )
    }

    async fn run(self, app: &App, stdin: &mut (dyn BufRead + Send)) -> Result<Report> {
        let actor = &Actor::command_line();
        match self {
            Self::User(command) => command.run(app, actor, stdin).await,
            Self::Request(command) => command.run(app, actor).await,
            Self::Account(command) => command.run(app, actor).await,
            Self::Connection(command) => command.run(app, actor, stdin).await,
            Self::Block(command) => command.run(app, actor).await,
            Self::Message(command) => command.run(app, actor).await,
            Self::Mail(command) => command.run(app, actor).await,
            Self::Webhook(command) => command.run(app, actor).await,
            Self::Oidc(command) => command.run(app, actor).await,
            Self::Explain(arguments) => arguments.run(app).await,
            Self::Erp(command) => command.run(app).await,
            Self::Import(arguments) => arguments.run(app, actor, stdin).await,
            Self::Export(arguments) => arguments.run(app, actor).await,
            Self::Audit(arguments) => arguments.run(app, actor).await,
            Self::ApiKey(command) => command.run(app, actor).await,
            Self::Secrets(command) => command.run(app, actor).await,
        }
    }
}

/// Runs the `anteroom` command with the process's arguments.
pub fn main() -> ExitCode {
    let Arguments { config, json, command } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(usage) => return output::finish(usage.print(), usage.exit_code() as u8),
    };
    let result = match tokio::runtime::Runtime::new() {
        Ok(runtime) => {
            let result = runtime.block_on(run(command, config, json));
            runtime.shutdown_background();
            result
        }
        Err(error) => Err(Fault::of("cannot start", error).into()),
    };
    logging::finish();
    let printed = report::print(result, json);
    output::finish(output::write(&printed), printed.status)
}

async fn run(command: Command, config: Option<PathBuf>, json: bool) -> Result<Report> {
    let mut layers =
        if matches!(command, Command::Demo(_)) { demo::settings() } else { Layers::defaults() };
    if let Some(path) = &config {
        layers = layers.with_file(path);
    }
    let text = |value: std::ffi::OsString| value.to_string_lossy().into_owned();
    let layers =
        layers.with_variables(std::env::vars_os().map(|(name, value)| (text(name), text(value))));
    if !matches!(command, Command::Serve(_) | Command::Demo(_)) {
        logging::show_upgrade_progress();
    }
    match command {
        Command::Serve(Listen { listen }) => serve::run(layers, listen, config.as_deref()).await,
        Command::Demo(Listen { listen }) => demo::run(layers, listen).await,
        Command::Check(arguments) => Ok(check::run(layers, config.as_deref(), arguments).await),
        Command::Ready => ready::run(read_settings(layers)?.server.listen).await,
        Command::ProxyConfig(arguments) => arguments.run(&read_settings(layers)?),
        Command::Backup { file } if file.as_os_str() == "-" => {
            Err(Error::malformed("a backup cannot go to standard output; name a file"))
        }
        Command::Backup { file } => backup::run(&read_settings(layers)?, &file).await,
        Command::Task(task) => {
            let settings = read_settings(layers)?;
            if !task.may_be_a_sites_first() {
                Store::require_existing(&settings.database.url).await?;
            }
            // A forgotten --config must not look like success.
            if let DatabaseUrl::Sqlite(path) = &settings.database.url
                && !path.exists()
            {
                let path = std::path::absolute(path).unwrap_or_else(|_| path.clone());
                output::remark(&format!("Creating a new database at {}.\n", path.display()));
            }
            let app = App::open(settings, Clock::default()).await?;
            let result = match task {
                Task::ApiKey(api_key::Command::Create(key)) => {
                    api_key::create_and_print(&app, key, json).await
                }
                task => task.run(&app, &mut std::io::BufReader::new(std::io::stdin())).await,
            };
            app.store.close().await;
            result
        }
    }
}

fn read_settings(layers: Layers) -> Result<Settings> {
    Settings::read(layers).map_err(|error| Error::malformed(error.to_string()))
}

/// Runs a task on an app that is already open, and returns its exit status and all that it prints.
pub async fn run_on(app: &App, arguments: &[&str], stdin: &str) -> (u8, String) {
    match Arguments::try_parse_from(["anteroom"].iter().chain(arguments)) {
        Ok(Arguments { command: Command::Task(task), json, .. }) => {
            let printed = report::print(Box::pin(task.run(app, &mut stdin.as_bytes())).await, json);
            (printed.status, if json { printed.stdout } else { printed.stdout + &printed.stderr })
        }
        Ok(_) => (2, "this command needs a process of its own".into()),
        Err(usage) => (2, usage.to_string()),
    }
}
