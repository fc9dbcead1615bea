//! Commands under cron, in pipes and in scripts.

use crate::harness::*;

on_both_databases!(a_command_that_needs_data_touches_nothing_where_there_is_none);

async fn a_command_that_needs_data_touches_nothing_where_there_is_none(engine: Engine) {
    let site = Site::new(engine).await;
    let last_good = site.write("users.csv", "the last good export");
    for line in [
        "export users users.csv",
        "export blocks - --json",
        "account refresh --all",
        "erp preview",
        "audit",
        "explain ada",
        "mail list",
        "user deactivate ada",
        "api-key revoke old",
    ] {
        let output = site.try_run(line);
        assert_has(output.stderr, "there is no database at");
        assert_eq!(output.status, 1, "{line}");
    }
    assert_eq!(std::fs::read_to_string(last_good).unwrap(), "the last good export");
    let made = match engine {
        Engine::Sqlite => {
            std::path::Path::new(site.store.path()).parent().unwrap().read_dir().unwrap().count()
        }
        Engine::Postgres => site.store.count("pg_tables WHERE schemaname = current_schema()").await,
    };
    assert_eq!(made, 0);
    site.run("block add 203.0.113.7");
    assert_eq!(site.run("export blocks blocks.csv")["rows"], 1);
}
