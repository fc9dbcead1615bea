//! PostgreSQL with a standby: several hosts in one URL, and commits that wait for the standby.

use crate::harness::*;

async fn with_a_standby() -> (Cluster, Cluster) {
    let (mut primary, mut standby) = (Cluster::create(), Cluster::create());
    primary.start("-D data").await;
    standby.run(&format!("pg_basebackup -p {} -D standby -R -c fast --no-sync", primary.port));
    standby.start("-D standby").await;
    (primary, standby)
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_url_with_several_hosts_follows_the_primary() {
    let (primary, standby) = with_a_standby().await;
    let mut silent = Relay::to(&format!("postgres://127.0.0.1:{}", primary.port)).await;
    silent.set(Network::Silent).await;
    let ports = [
        free_port(),
        url::Url::parse(&silent.url).unwrap().port().unwrap(),
        standby.port,
        primary.port,
    ];
    let hosts = ports.map(|port| format!("127.0.0.1:{port}")).join(",");
    let mut site = Site::new(Engine::Sqlite).await;
    site.set(
        "database.url",
        &format!("postgres://anteroom@{hosts}/postgres?target_session_attrs=read-write"),
    );
    site.run("account add --erp-number 4200 --name Customer");
    site.add_user("ada");
    let server = site.serve().await;
    let token = server.login("ada", PASSWORD).await.token();

    let copy =
        Psql::connect(&format!("postgres://anteroom@127.0.0.1:{}/postgres", standby.port)).await;
    let has_table = "SELECT 1 FROM pg_tables WHERE tablename = 'sessions'";
    for query in [has_table, "SELECT 1 FROM sessions"] {
        eventually("it is replicated", async || !copy.rows(query).await.is_empty()).await;
    }
    drop(primary);
    server.login("ada", PASSWORD).await.is(503, "102");
    standby.run("pg_ctl promote -D standby");
    server.login("ada", PASSWORD).await.token();
    server.get("/v1/verify", &token).await.is(200, "");
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn target_session_attrs_picks_the_host_that_psql_does() {
    let (primary, standby) = with_a_standby().await;
    let (site, [p, s]) = (Site::new(Engine::Sqlite).await, [primary.port, standby.port]);
    site.run("user list");
    let ask = "SELECT CAST('port ' || current_setting('port') AS integer) AS address_number WHERE :account > -1";
    for (hosts, query, expected) in [
        (format!("127.0.0.1:{s},localhost:{p}"), "target_session_attrs=any".into(), Some(s)),
        (
            format!("[::1]:1,127.0.0.1:{s},127.0.0.1:{p}"),
            "target_session_attrs=primary".into(),
            Some(p),
        ),
        (format!("127.0.0.1:{p},127.0.0.1:{s}"), "target_session_attrs=standby".into(), Some(s)),
        (format!("127.0.0.1:{p},127.0.0.1:{s}"), "target_session_attrs=read-only".into(), Some(s)),
        (
            format!("127.0.0.1:{p},127.0.0.1:{s}"),
            "target_session_attrs=prefer-standby".into(),
            Some(s),
        ),
        (format!("127.0.0.1:{p}"), "target_session_attrs=prefer-standby".into(), Some(p)),
        (
            String::new(),
            format!("host=localhost,127.0.0.1&port={s},{p}&target_session_attrs=read-write"),
            Some(p),
        ),
        (format!("127.0.0.1:{s}"), "target_session_attrs=read-write".into(), None),
        (String::new(), format!("host=a,b,c&port={s},{p}"), None),
        (format!("127.0.0.1:{p}"), "target_session_attrs=master".into(), None),
    ] {
        let url = format!("postgres://anteroom@{hosts}/postgres?{query}");
        let psql =
            primary.command(&format!("psql -w {url} -Atc")).arg("SHOW port").output().unwrap();
        assert_eq!(String::from_utf8(psql.stdout).unwrap().trim().parse().ok(), expected, "{url}");
        // The query fails, and its error has the server's port.
        let check = site
            .command("check")
            .envs([("ANTEROOM_ERP__URL", &*url), ("ANTEROOM_ERP__ACCOUNT_QUERY", ask)])
            .output();
        let report = String::from_utf8(check.unwrap().stdout).unwrap();
        let reached = [p, s].into_iter().find(|port| report.contains(&format!("\"port {port}\"")));
        assert_eq!(reached, expected, "{url}\n{report}");
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs PostgreSQL"]
async fn stalled_commits_leave_no_backends_behind() {
    let (mut site, mut cluster) = (Site::new(Engine::Sqlite).await, Cluster::create());
    cluster.start("-D data").await;
    let url = format!("postgres://anteroom@127.0.0.1:{}/postgres", cluster.port);
    site.set("database.url", &url).set("database.max_connections", "4");
    // Or each login would have news for the account, and wait for the first one's lock.
    site.set("erp.refresh_interval", "1h");
    site.run("account add --erp-number 4200 --name Customer");
    let users = Vec::from_iter((0..6).map(|number| format!("user{number}")));
    users.iter().for_each(|id| site.add_user(id));
    let server = site.serve().await;
    let mut token = String::new();
    for id in &users {
        token = server.login(id, PASSWORD).await.token();
    }

    let admin = Psql::connect(&url).await;
    let wait_for = |standby: &str| {
        cluster.write(
            "set.sql",
            &format!(
                "ALTER SYSTEM SET synchronous_standby_names = '{standby}'; SELECT pg_reload_conf()"
            ),
        );
        cluster.run("psql -f set.sql postgres");
    };
    wait_for("away");
    let stalled = "SELECT COUNT(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep'";
    let count_stalled = async || admin.rows(stalled).await[0].parse::<i64>().unwrap();
    for round in users.chunks(3) {
        let replies =
            futures_util::future::join_all(round.iter().map(|id| server.login(id, PASSWORD))).await;
        assert!(replies.iter().all(|it| it.status == 503), "{replies:?}");
        server.get("/v1/verify", &token).await.is(200, "");
        eventually("no more wait than the pool has", async || count_stalled().await <= 4).await;
    }
    wait_for("");
    eventually("logins work again", async || server.login("user1", PASSWORD).await.status == 200)
        .await;
}
