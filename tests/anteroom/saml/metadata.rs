//! An IdP's metadata, as it is saved and as it changes, and our own.

use super::*;
use crate::sso::tokens::MATCHING;

on_both_databases!(a_new_certificate_is_picked_up_but_no_new_entity_id);

const MD: &str = "xmlns=\"urn:oasis:names:tc:SAML:2.0:metadata\"";

async fn add(app: &TestApp, content: &[u8], more: &[&str]) -> (u8, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    let line = format!(
        "connection add north --protocol saml --account {OWN} --email-domains north.example --match-claim email --idp-metadata-file"
    );
    app.try_run(
        &[&Vec::from_iter(line.split(' '))[..], &[file.path().to_str().unwrap()], more].concat(),
        "",
    )
    .await
}

#[tokio::test]
async fn metadata_works_as_providers_save_it() {
    let (app, key, other) = (TestApp::with_ada(Engine::Sqlite, &[]).await, Key::new(), Key::new());
    app.run("user edit ada --email ada@north.example").await;
    let plain = metadata(&[&key]);
    let declared = |encoding| {
        format!(
            "<?xml version=\"1.0\" encoding=\"{encoding}\"?>\r\n<!-- Zoë -->{}",
            plain.replace('\n', "\r\n")
        )
    };
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{}", declared("UTF-16")).encode_utf16().flat_map(to_bytes).collect()
    };
    let others_key = other.descriptor(" use=\"signing\"");
    let roles = format!(
        "<RoleDescriptor>{others_key}</RoleDescriptor><SPSSODescriptor>{others_key}</SPSSODescriptor><IDPSSODescriptor"
    );
    let sp = format!(
        "<EntityDescriptor entityID=\"urn:sp\"><SPSSODescriptor>{others_key}</SPSSODescriptor></EntityDescriptor>"
    );
    let wrapped =
        Vec::from_iter(key.certificate.as_bytes().chunks(64).map(|it| str::from_utf8(it).unwrap()))
            .join("&#13;\n   ");
    let second_idp = metadata(&[&other]).replacen(ENTITY, "urn:second", 1);
    let variants: [(Vec<u8>, &[&str]); 12] = [
        (format!("\u{feff}{}", declared("utf-8")).into(), &[]),
        (format!("\n\n{}", declared("utf-8")).into(), &[]),
        (utf16(u16::to_le_bytes), &[]),
        (utf16(u16::to_be_bytes), &[]),
        (declared("ISO-8859-1").chars().map(|it| it as u8).collect(), &[]),
        (metadata(&[&Key::new(), &key, &Key::new()]).into(), &[]),
        (plain.replace(" use=\"signing\"", "").into(), &[]),
        (plain.replace(&key.certificate, &format!("\n{wrapped}\n")).into(), &[]),
        (plain.replace("<IDPSSODescriptor", &roles).into(), &[]),
        (plain.replacen("<KeyDescriptor", &(other.descriptor(" use=\"encryption\"") + "<KeyDescriptor"), 1).into(), &[]),
        (format!("<EntitiesDescriptor {MD}>{sp}<EntitiesDescriptor>{plain}</EntitiesDescriptor></EntitiesDescriptor>").into(), &[]),
        (format!("<EntitiesDescriptor {MD}>{second_idp}{plain}</EntitiesDescriptor>").into(), &["--issuer", ENTITY]),
    ];
    for (index, (content, more)) in variants.iter().enumerate() {
        let (status, output) = add(&app, content, more).await;
        assert_eq!(status, 0, "{index}: {output}");
        assert_eq!(
            [login(&app, &key, "ada").await, login(&app, &other, "ada").await],
            ["ada", ""],
            "{index}"
        );
        app.run("connection remove north").await;
    }
    for (content, cause) in [
        (
            format!("<EntitiesDescriptor {MD}>{second_idp}{plain}</EntitiesDescriptor>"),
            "set issuer to the entity id of one",
        ),
        (
            format!("<EntitiesDescriptor {MD}>{sp}</EntitiesDescriptor>"),
            "no SAML 2.0 identity provider",
        ),
        (metadata(&[]), "no signing certificate"),
        (plain.replace(&key.certificate, "AAAA"), "cannot be read"),
        (plain.replace("HTTP-Redirect", "SOAP"), "HTTP-Redirect"),
        (plain.replace("Location=\"https", "Location=\"http"), "https"),
        (plain.replace("Location=\"https", "Location=\"javascript"), "https"),
        (format!("<!DOCTYPE x>{plain}"), "a DTD"),
        ("<!doctype html>\n<html><body>Sign in".into(), "a web page"),
        (plain[..200].into(), "not well-formed"),
        (" ".into(), "may not be empty"),
    ] {
        assert_has(add(&app, content.as_bytes(), &[]).await.1, cause);
    }
    assert_eq!(app.store.count("sso_connections").await, 0);
}

async fn a_new_certificate_is_picked_up_but_no_new_entity_id(engine: Engine) {
    let [first, second, third, impostor] = [(); 4].map(|()| Key::new());
    let server = MetadataServer::start(String::new()).await;
    let settings = connection("north", &format!("{MATCHING}\nidp_metadata_url = '{}'", server.url));
    let app = TestApp::with_ada(engine, &[&settings]).await;
    app.run("user edit ada --email ada@north.example").await;
    app.get(START).await.is_page(503, "102");
    assert_eq!(app.get("/health").await.json["sso"], "down");
    server.set(metadata(&[&first]));
    assert_eq!(login(&app, &first, "ada").await, "ada");

    server.set(metadata(&[&first, &second]));
    app.do_chores().await;
    // A restart during an outage.
    server.set(String::new());
    let app = app.another(&[&settings]).await;
    assert_eq!([login(&app, &first, "ada").await, login(&app, &second, "ada").await], ["ada"; 2]);
    let visit = Visit::begin(&app, START).await;
    assert_has(
        visit.finish(&visit.response(&third.sign(&visit.assertion("ada")))).await.html,
        "Code 102",
    );
    let shown = app.run("connection show north").await;
    assert_eq!(shown["health"], "ok");
    assert_has(shown["warnings"].to_string(), "502");

    // With no overlap, and no probe in between.
    server.set(metadata(&[&third]));
    assert_eq!([login(&app, &third, "ada").await, login(&app, &second, "ada").await], ["ada", ""]);
    let before = server.requests();
    for _ in 0..12 {
        assert_eq!(login(&app, &impostor, "ada").await, "");
    }
    assert!(server.requests() - before < 5);

    server.set(metadata(&[&impostor]).replacen(ENTITY, "urn:another", 1));
    app.do_chores().await;
    assert_eq!(
        [login(&app, &impostor, "ada").await, login(&app, &third, "ada").await],
        ["", "ada"]
    );
    assert_has(
        app.run("connection show north").await["warnings"].to_string(),
        "its entity id is not",
    );
}

#[tokio::test]
async fn a_metadata_url_has_limits() {
    let (app, provider) =
        (TestApp::with_ada(Engine::Sqlite, &["sso.timeout = '1s'"]).await, Provider::start().await);
    let add = |url: &str| {
        format!("connection add north --protocol saml --account {OWN} --idp-metadata-url {url}")
    };
    for (habit, cause) in [
        (Habit::Redirects, "307"),
        (Habit::Huge, "too long"),
        (Habit::Silent, "timed out"),
        (Habit::Proper, "400"),
    ] {
        provider.set(habit);
        assert_has(app.refused(&add(&provider.issuer())).await, cause);
    }
    assert_eq!(provider.requests_for("elsewhere"), 0);
    assert_has(
        app.refused(&add("http://idp.north.example/metadata")).await,
        "expected an https URL",
    );
}

#[tokio::test]
async fn check_and_the_console_warn_before_the_last_certificate_expires() {
    let (old, new) = (Key::expiring(2026, 3, 20), Key::new());
    let app = TestApp::with_ada(Engine::Sqlite, &[]).await;
    app.add_admin("root").await;
    assert_has(
        add(&app, metadata(&[&old]).as_bytes(), &[]).await.1,
        "certificate expires on 2026-03-20",
    );
    let page = Jar::signed_in(&app, "root").await.open("/admin/connection?id=north").await;
    assert_has(page.html, "certificate expires on 2026-03-20");

    let site = Site::with_ada(Engine::Sqlite).await;
    site.write("old.xml", metadata(&[&Key::expiring(2020, 1, 1)]));
    site.write("both.xml", metadata(&[&old, &new]));
    site.run(&format!(
        "connection add north --protocol saml --account {OWN} --idp-metadata-file old.xml"
    ));
    assert_has(
        site.try_run("check").stdout,
        "north: the IdP's signing certificate expired on 2020-01-01",
    );
    site.run("connection edit north --idp-metadata-file both.xml");
    assert_lacks(
        holding(site.try_run("check").stdout, "has 2 signing certificates"),
        "certificate expire",
    );
}

#[tokio::test]
async fn our_metadata_is_at_our_entity_id() {
    let (app, _) =
        north(Engine::Sqlite, "", &["server.public_url = 'https://portal.example.com/auth'"]).await;
    let reply = app.get("/auth/login/sso/north/metadata").await;
    assert_eq!(reply.header("content-type"), "application/samlmetadata+xml");
    assert_has(
        &reply.text,
        "entityID=\"https://portal.example.com/auth/login/sso/north/metadata\"",
    );
    assert_has(&reply.text, "Location=\"https://portal.example.com/auth/login/sso/north/acs\"");
    app.get("/auth/login/sso/south/metadata").await.is(404, "107");
}

#[tokio::test]
async fn certificates_in_another_order_are_no_change() {
    let [first, second] = [(); 2].map(|()| Key::new());
    let server = MetadataServer::start(metadata(&[&first, &second])).await;
    let settings = connection("north", &format!("idp_metadata_url = '{}'", server.url));
    let app = TestApp::with_ada(Engine::Sqlite, &[&settings]).await;
    app.do_chores().await;
    let (stored, requests) =
        (app.store.rows("SELECT metadata FROM idp_metadata").await, server.requests());
    server.set(metadata(&[&second, &first]));
    app.do_chores().await;
    assert!(server.requests() > requests);
    assert_eq!(app.store.rows("SELECT metadata FROM idp_metadata").await, stored);
}
