//! Settings, as the real binary reads them.

use crate::harness::*;

#[tokio::test]
async fn every_problem_is_listed_by_key_and_stops_start_up() {
    let mut site = Site::new(Engine::Sqlite).await;
    site.write(
        "anteroom.toml",
        "[login]\nexpire_in_day = 30\nsecurity_questions = 6\nforce_terms_accept = 'maybe'\n\
         [session]\nidle = 30\n[erp]\non_error = 'ignore'\naccount_query = \"SELECT ':account'\"\nurl = 'mysql://me:hunter2@db'\n\
         [server]\ntrusted_proxies = ['10.0.0.0/8', 'proxy']\n[mail]\nhost = 'smtp.example.com'",
    );
    site.set("throttle.failures_per_minute", "off")
        .set("password.history", "-1.0")
        .set("login_uniform_errors", "true");
    let output = site.try_run("serve");
    assert_eq!(output.status, 1);
    for problem in [
        "login.expire_in_day: unknown setting; did you mean login.expire_in_days?",
        "login.security_questions: expected a whole number from 1 to 5",
        "login.force_terms_accept: expected true or false",
        "session.idle: expected a duration with a unit",
        "erp.on_error: expected one of use_stored, deny",
        "erp.account_query: the query never uses :account",
        "erp.url: expected sqlite://",
        "server.trusted_proxies: \"proxy\"",
        "mail.from: mail.host needs a sender",
        "throttle.failures_per_minute: expected a whole number",
        "password.history: expected a whole number",
        "ANTEROOM_LOGIN_UNIFORM_ERRORS: put two underscores",
    ] {
        assert_has(&output.stderr, problem);
    }
    assert_lacks(&output.stderr, "hunter2");
}

#[tokio::test]
async fn a_syntax_error_gives_its_line_but_not_its_text() {
    let site = Site::new(Engine::Sqlite).await;
    site.write("anteroom.toml", "[mail]\npassword = hunter2\n");
    let output = site.try_run("user list");
    assert_has(&output.stderr, "line 2");
    assert_lacks(&output.stderr, "hunter2");
}

#[tokio::test]
async fn variables_beat_the_file_and_stay_text_and_files_may_be_utf16() {
    let mut site = Site::with_ada(Engine::Sqlite).await;
    let utf16 = |text: &str| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()
    };
    site.write("terms.txt", utf16("Soyez aimés.\r\n"));
    site.write("url", format!("{}\n", site.store.url));
    let file = "login.force_terms_accept = \"True\"\r\nterms.version = \"1\"\r\nterms.file = \"terms.txt\"\r\ndatabase.url = \"sqlite://other.db\"";
    site.write("anteroom.toml", utf16(file));
    site.set("terms.version", "007").set("database.url_file", "url").set("service_port", "80");
    let details = &site.serve().await.login("ada", PASSWORD).await.json["details"];
    assert_eq!(*details, json!({ "version": "007", "text": "Soyez aimés." }));
}

#[tokio::test]
async fn a_limit_that_turns_lockout_off_is_a_warning() {
    let mut site = Site::new(Engine::Sqlite).await;
    site.set("login.max_unsuccessful_attempts", "five");
    assert_has(site.run("check").to_string(), "so lockout is off");
    assert_has(site.serve().await.process.log(), "so lockout is off");
}

#[tokio::test]
async fn a_cookie_that_no_browser_would_take_is_reported() {
    let mut site = Site::new(Engine::Sqlite).await;
    for (url, name, domain, status, finding) in [
        ("http://a.example.com", "__Host-s", "", 1, "only if server.public_url is https"),
        ("http://a.example.com", "__secure-s", "", 1, "only if server.public_url is https"),
        ("https://a.example.com", "__Host-s", "example.com", 1, "use __Secure-"),
        ("https://a.example.com", "my session", "", 1, "letters, digits"),
        ("https://a.example.com", "anteroom_ticket", "", 1, "another of Anteroom's cookies"),
        ("https://a.example.com", "s", "ample.com", 0, "browsers refuse a cookie for ample.com"),
        ("https://a.example.com", "s", "com", 0, "browsers refuse a cookie for com"),
        ("https://a.example.com", "__Secure-s", ".Example.com", 0, "all values valid"),
    ] {
        site.set("server.public_url", url).set("session.cookie_name", name);
        let output = site.set("session.cookie_domain", domain).try_run("check");
        assert_has(&output.stdout, finding);
        assert_eq!(output.status, status);
        assert_eq!(output.stdout.contains("session.cookie"), finding != "all values valid");
    }
}

#[tokio::test]
async fn the_session_cookie_has_the_name_that_the_site_chose_and_no_other() {
    let named = "server.public_url = 'https://example.com'\nsession.cookie_name = '__Host-portal'";
    let app = TestApp::with_ada(Engine::Sqlite, &[named, FORCE_TERMS]).await;
    let browser = Jar::browser(&app);
    let terms = browser.sign_in("ada", PASSWORD).await;
    assert_eq!(browser.cookie("__Host-anteroom_browser").len(), 43);
    browser.press(&terms, "Accept", &[]).await;
    assert_eq!(browser.who().await, "ada");
    let planted = format!("anteroom_session={}", browser.cookie("__Host-portal"));
    app.get("/v1/verify").header("cookie", &planted).await.is(401, "103");
    let schemes = &app.get("/openapi.json").await.json["components"]["securitySchemes"];
    assert_eq!(schemes["cookie"]["name"], "__Host-portal");

    browser.send(app.request("POST", "/v1/logout")).await.is(204, "");
    assert!(browser.cookies.borrow().is_empty());
}

#[tokio::test]
async fn a_sites_own_variable_is_not_taken_for_a_setting_of_a_newer_section() {
    let mut site = Site::new(Engine::Sqlite).await;
    site.set("admin_key", "theirs").run("user list");
    let output = site.set("admin_networks", "10.0.0.0/8").try_run("user list");
    assert_has(output.stderr, "ANTEROOM_ADMIN_NETWORKS: put two underscores");
}

#[tokio::test]
async fn what_kubernetes_says_of_a_service_is_no_setting_but_a_misspelling_still_is() {
    let mut site = Site::new(Engine::Sqlite).await;
    for service in ["server", "mail", "database_ro", "erp__eu", "admin"] {
        for (variable, value) in [
            ("service_host", "10.0.0.11"),
            ("service_port", "8080"),
            ("service_port_http_alt", "8080"),
            ("port", "tcp://10.0.0.11:8080"),
            ("port_8080_tcp", "tcp://10.0.0.11:8080"),
            ("port_8080_tcp_proto", "tcp"),
            ("port_53_udp_port", "53"),
            ("port_8080_tcp_addr", "fd00::11"),
        ] {
            site.set(&format!("{service}_{variable}"), value);
        }
    }
    site.run("user list");
    site.set("mail.port", "tcp://relay:25");
    assert_has(site.try_run("user list").stderr, "mail.port: expected a whole number");
    let output = site.set("mail_port", "587").set("server.port", "80").try_run("user list");
    assert_has(
        holding(output.stderr, "ANTEROOM_MAIL_PORT: put two"),
        "server.port: unknown setting",
    );
}

#[tokio::test]
async fn a_blank_file_never_switches_the_erp_off_and_is_never_silent() {
    let mut site = Site::new(Engine::Sqlite).await;
    site.write("blank", "\u{FEFF} \r\n");
    let found = site.set("mail.password_file", "blank").try_run("check").stdout;
    assert_has(found, "mail.password_file: the file is blank");
    site.write("logo.png", "");
    assert_has(
        site.set("pages.logo_file", "logo.png").try_run("check").stdout,
        "pages.logo_file: the file is blank",
    );
    site.set("erp.url_file", "blank").set("erp.shipping_query_file", "blank");
    let output = site.try_run("user list");
    assert_has(&output.stderr, "erp.url_file: the file is blank");
    assert_has(&output.stderr, "erp.shipping_query_file: the file is blank");
    assert_eq!(output.status, 1);
}

#[tokio::test]
async fn a_bare_capital_m_is_refused_wherever_a_duration_is_read() {
    let mut site = Site::new(Engine::Sqlite).await;
    assert_has(site.try_run("block add 203.0.113.9 --for 1h30M").stderr, "M is ambiguous");
    site.set("audit.retention", "6months").run("block add 203.0.113.9 --for 30m");
    let output = site.set("session.idle", "20 M").try_run("user list");
    assert_has(output.stderr, "session.idle: M is ambiguous");
}

#[tokio::test]
async fn a_number_that_is_text_is_taken_as_written() {
    for version in ["2.50", "3.0", "2026_01", "0x10"] {
        let settings = format!("terms.version = {version}\npassword.memory_kib = 1_024");
        let app = TestApp::start(Engine::Sqlite, &[&settings]).await;
        crate::transfer::import::import(&app, "users", "UserId,TermsAccepted\nmo,1").await;
        assert_has(
            crate::transfer::import::export(&app, "users", &[]).await,
            &format!("True,{version},"),
        );
    }
    let site = Site::new(Engine::Sqlite).await;
    site.write("anteroom.toml", "[terms]\nversion = 2.50");
    assert_has(site.try_run("check").stdout, "terms.version: this is text");
}

#[tokio::test]
async fn a_windows_path_in_double_quotes_gets_the_way_out() {
    let site = Site::new(Engine::Sqlite).await;
    for setting in [
        r#"terms.file = "D:\Uploads\terms.txt""#,
        r#"pages.logo_file = "D:\web\logo.png""#,
        r#"terms.file = "D:\temp\notice.txt""#,
        r#"database.url = "sqlite://D:\run\new.db""#,
        r#"pages.texts_dir = "C:\texts""#,
        r#"terms.translations = [{ language = "de", file = "C:\terms.txt" }]"#,
    ] {
        site.write("anteroom.toml", setting);
        assert_has(site.try_run("user list").stderr, "put a Windows path in single quotes");
    }
}

#[tokio::test]
async fn a_repeated_section_and_a_missing_file_say_what_to_do() {
    let site = Site::new(Engine::Sqlite).await;
    site.write("anteroom.toml", "[admin]\nstrict = true\n[admin]\n");
    assert_has(site.try_run("user list").stderr, "put its keys under the first");
    site.write("anteroom.toml", "secrets.key_file = 'absent.key'");
    let folder = site.folder.path().file_name().unwrap().to_str().unwrap();
    assert_has(site.try_run("user list").stderr.split_once("absent.key").unwrap().1, folder);
}
