//! `sqlx::migrate!` cannot tell Cargo about a migration file that did not exist at the last build.

fn main() {
    println!("cargo:rerun-if-changed=migrations");
}
