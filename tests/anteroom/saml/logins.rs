//! Who a valid response signs in.

use super::*;
use crate::sso::tokens::MATCHING;

on_both_databases!(
    matching_creating_and_linking_work_as_for_oidc,
    a_link_belongs_to_its_connection_alone
);

const CREATING: &str = "create_users = true";
const EMAIL: &str =
    "<Attribute Name=\"email\"><AttributeValue>kim@north.example</AttributeValue></Attribute>";

fn attributes(all: &[(&str, &str)]) -> String {
    let values = |listed: &str| {
        String::from_iter(
            listed.split('|').map(|it| format!("<AttributeValue>{it}</AttributeValue>")),
        )
    };
    all.iter()
        .map(|(name, listed)| format!("<Attribute Name=\"{name}\">{}</Attribute>", values(listed)))
        .collect()
}

async fn matching_creating_and_linking_work_as_for_oidc(engine: Engine) {
    let more = format!("{MATCHING}\n{CREATING}\nrequired = true\ncounts_as_second_factor = true");
    let (app, key) =
        north(engine, &more, &[FACTORS, "second_factor.required_for = ['Customer']"]).await;
    assert_eq!(login(&app, &key, "ada").await, "ada");
    assert_eq!(login(&app, &key, "kim").await, "kim@north.example");
    app.login("ada", PASSWORD).await.is(401, "110");
    assert_has(
        app.run("explain ada").await["ways"].to_string(),
        "through the connection north, as id-ada",
    );
    app.run("user deactivate ada").await;
    assert_eq!(login(&app, &key, "ada").await, "");

    let app = app.another(&[&connection("north", &with_metadata(&key, ""))]).await;
    app.add_user("bo", OWN, "Customer").await;
    let visit = Visit::begin(&app, "/login/sso/north?return_to=/password").await;
    let form = visit.finish(&key.sign(&visit.response(&visit.assertion("b.lind")))).await;
    let tab = visit
        .browser
        .press(&form, "Link and sign in", &[("user_id", "bo"), ("password", PASSWORD)])
        .await;
    assert_eq!((tab.url, login(&app, &key, "b.lind").await), ("/password".into(), "bo".into()));
}

async fn a_link_belongs_to_its_connection_alone(engine: Engine) {
    let (app, key) = north(engine, MATCHING, &[]).await;
    assert_eq!(login(&app, &key, "ada").await, "ada");
    let impostor = Key::new();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, metadata(&[&impostor])).unwrap();
    app.run(&format!(
        "connection add south --protocol saml --account {OWN} --idp-metadata-file {}",
        file.path().display()
    ))
    .await;
    let visit = Visit::begin(&app, "/login/sso/south").await;
    assert_eq!(visit.sign_in(&impostor, &visit.assertion("ada")).await, "");
    assert_has(cause(&app).await, "no user is linked to this identity");
}

#[tokio::test]
async fn each_vendors_attributes_give_the_address_and_the_name() {
    const CLAIMS: &str = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/";
    let [address, given, surname, name] =
        ["emailaddress", "givenname", "surname", "name"].map(|it| format!("{CLAIMS}{it}"));
    let kim = "kim@north.example";
    for (more, name_id, given, expected_name) in [
        (
            "",
            "x",
            vec![(&*address, kim), (&name, "upn@north.example"), (&given, "Kim"), (&surname, "Lo")],
            json!("Kim Lo"),
        ),
        (
            "",
            "x",
            vec![
                ("mail", "kim@home.example|kim@north.example"),
                ("displayName", "\n  Kim &amp; Co "),
            ],
            json!("Kim & Co"),
        ),
        ("", kim, vec![("firstName", "Kim"), ("lastName", "Lo")], json!("Kim Lo")),
        ("", kim, vec![(&name, "upn@north.example")], Value::Null),
        (
            "email_attribute = 'work'\nname_attribute = 'who'",
            "x",
            vec![("email", "other@north.example"), ("work", kim), ("who", "K")],
            json!("K"),
        ),
        (
            "match_claim = 'upn'",
            "x",
            vec![("email", "kim@home.example"), ("upn", kim)],
            Value::Null,
        ),
    ] {
        let (app, key) = north(Engine::Sqlite, &format!("{CREATING}\n{more}"), &[]).await;
        let visit = Visit::begin(&app, START).await;
        let assertion =
            visit.assertion("kim").replace(EMAIL, &attributes(&given)).replace("id-kim", name_id);
        assert_eq!(visit.sign_in(&key, &assertion).await, kim, "{given:?}: {}", cause(&app).await);
        assert_eq!(app.user(kim).await["name"], expected_name);
    }
}

#[tokio::test]
async fn the_subject_and_the_match_claim_can_be_attributes_or_the_name_id() {
    let (app, key) =
        north(Engine::Sqlite, "subject_attribute = 'oid'\nmatch_claim = 'login'", &[]).await;
    let attempt = async |given: &[(&str, &str)]| {
        let visit = Visit::begin(&app, START).await;
        let assertion = visit.assertion("kim").replace("format:persistent", "format:transient");
        visit.sign_in(&key, &assertion.replace(EMAIL, &(attributes(given) + EMAIL))).await
    };
    assert_eq!(attempt(&[("login", "ada")]).await, "");
    assert_has(cause(&app).await, "its oid is missing");
    assert_eq!(attempt(&[("oid", "1|2"), ("login", "ada")]).await, "");
    assert_eq!(attempt(&[("oid", "1"), ("login", "ada|bo")]).await, "");
    assert_eq!(attempt(&[("oid", "1"), ("login", "ada")]).await, "ada");
    assert_eq!(attempt(&[("oid", "1")]).await, "ada");

    let (app, key) = north(Engine::Sqlite, "match_claim = 'NameID'", &[]).await;
    let visit = Visit::begin(&app, START).await;
    assert_eq!(visit.sign_in(&key, &visit.assertion("kim").replace("id-kim", "ADA")).await, "ada");
}

#[tokio::test]
async fn a_signature_holds_however_the_same_xml_is_written() {
    let (app, key) = north(Engine::Sqlite, MATCHING, &[]).await;
    let visit = Visit::begin(&app, START).await;
    // As Okta signs: `xs` is used only in a value, and declared further out.
    const XS: &str = " xmlns:xs=\"http://www.w3.org/2001/XMLSchema\"";
    let canonical = visit
        .assertion("ada")
        .replacen(" ID=", &format!("{XS} ID="), 1)
        .replace("<Subject>", "\n<Subject>");
    let listing = "<InclusiveNamespaces xmlns=\"http://www.w3.org/2001/10/xml-exc-c14n#\" PrefixList=\"xs\"></InclusiveNamespaces></Transform></Transforms>";
    let signed =
        key.sign_with(&canonical, |info| info.replace("</Transform></Transforms>", listing));
    let written = visit
        .response(&signed.replace(XS, " xmlns:unused='urn:x'"))
        .replacen(" Destination", &format!("{XS}\n  Destination"), 1)
        .replace("\n<Subject>", "\r\n<!-- a note --><Subject >")
        .replace("></SubjectConfirmationData>", "/>")
        .replace("id-ada", "<![CDATA[id-]]>&#x61;da");
    visit
        .finish(&format!("\u{feff}<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n{written}\r\n"))
        .await;
    assert_eq!(visit.browser.who().await, "ada", "{}", cause(&app).await);
}

#[tokio::test]
async fn a_recent_login_needs_force_authn_and_a_new_authn_instant() {
    let (app, key) = north(Engine::Sqlite, MATCHING, &[FACTORS]).await;
    for (route, age, status) in [
        (START, 3600, 403),
        ("/login/sso/north?fresh=true", 3600, 403),
        ("/login/sso/north?fresh=true", 5, 200),
    ] {
        let visit = Visit::begin(&app, route).await;
        assert_eq!(visit.request.contains("ForceAuthn=\"true\""), route != START);
        let at = |age| format!("AuthnInstant=\"{}", instant(app.now() - age));
        assert_eq!(
            visit.sign_in(&key, &visit.assertion("ada").replace(&at(0), &at(age))).await,
            "ada"
        );
        let reply = visit.browser.send(app.post("/v1/profile/totp", json!({}))).await;
        assert_eq!(reply.status, status, "{route} {age}: {}", reply.text);
    }
}

#[tokio::test]
async fn an_unsolicited_response_only_starts_a_login() {
    let (app, key) = north(Engine::Sqlite, MATCHING, &[]).await;
    let mut visit = Visit::begin(&app, START).await;
    let mention = format!("InResponseTo=\"{}\" ", visit.id);
    let xml = visit
        .response(&key.sign(&visit.assertion("ada").replace(&mention, "")))
        .replace(&mention, "");
    // An IdP that drops InResponseTo from its answers must not cause a loop.
    assert_has(visit.finish(&xml).await.html, "Code 110");
    for (relay_state, route) in [
        ("", START),
        ("https://evil.example/", START),
        ("/orders?a=1", "/login/sso/north?return_to=%2Forders%3Fa%3D1"),
    ] {
        visit.relay_state = relay_state.into();
        assert_eq!(visit.post(&xml).await, route);
    }
    assert_eq!(app.store.count("sessions").await, 0);
}

#[tokio::test]
async fn going_back_to_the_idp_after_a_login_is_no_failure() {
    let (app, key) = north(Engine::Sqlite, MATCHING, &[]).await;
    let visit = Visit::begin(&app, START).await;
    assert_eq!(visit.sign_in(&key, &visit.assertion("ada")).await, "ada");
    // SimpleSAMLphp has forgotten the request by then, but not its RelayState.
    let mention = format!("InResponseTo=\"{}\" ", visit.id);
    let again = visit.response(&visit.assertion("ada")).replace(&mention, "");
    let page = visit.finish(&again).await;
    assert_eq!(app.store.count("sso_failures").await, 0);
    assert_has(page.html, "You are signed in as");
}
