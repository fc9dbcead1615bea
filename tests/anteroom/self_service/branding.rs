//! The site's own look.

use anteroom::testing::check_settings;
use mail_parser::MimeHeaders;

use super::*;
use crate::manual::{code_blocks, files_in, names, read};

const GUIDE: &str = "docs/guides/branding.md";

/// The guide's example, with the files that the repository has for it.
pub fn second_look() -> String {
    let folder = format!("{}/config/branding/", env!("CARGO_MANIFEST_DIR"));
    code_blocks(&read(GUIDE))[0].code.replace("/etc/anteroom/", &folder)
}

#[tokio::test]
async fn every_page_for_end_users_has_the_look_and_no_raw_id() {
    let (app, _) = site(Engine::Sqlite, &[&second_look()]).await;
    app.add_customer("zoltan", 4100).await;
    app.run("user grant chief AB-10000003").await;
    app.run("user edit ada --type Plant_Buyer").await;
    let request = format!("/company/request?id={}", waiting(&app, NEW, 4200).await);
    let browser = Jar::signed_in(&app, "chief").await;
    let home = browser.open("/").await.html;
    assert_has(&home, "Account manager");
    assert_has(&home, "Customer no. 4200");
    let company = browser.open("/company").await.html;
    let adas_row = company.split("<li>").find(|it| it.contains("<strong>ada</strong>"));
    assert_has(adas_row.unwrap(), ">Plant Buyer<");
    browser.press(&browser.open("/choose-account").await, "Choose", &[]).await;
    assert_has(browser.open("/").await.html, "Quarry Lane Hardware</strong> (4100)");
    let pages = [
        "/",
        "/login",
        "/register",
        "/recovery",
        "/account",
        "/company",
        &request,
        "/choose-account",
        "/ship-to",
        "/password",
        "/logout",
        "/invitation",
        "/nothing",
    ];
    for page in pages {
        let html = browser.send(app.get(page).header("accept", "text/html")).await.text;
        for part in [
            "/assets/custom.css",
            "/assets/favicon",
            "href=\"mailto:orders@example.com\">Contact us<",
        ] {
            assert!(html.contains(part), "{page}: {part}: {html}");
        }
        let labels = html.split("aria-label=\"").skip(1).map(|it| it.split('"').next().unwrap());
        let text = String::from_iter(
            html.split('<').filter_map(|it| Some(it.split_once('>')?.1)).chain(labels),
        );
        assert!(!text.contains("AB-1") && !text.contains("Customer_Admin"), "{page}: {text}");
    }
    let css = app.get("/assets/custom.css").await;
    assert_eq!(
        (css.header("content-type"), css.text.as_str()),
        ("text/css; charset=utf-8", read("config/branding/look.css").as_str())
    );
    assert_eq!(app.get("/assets/favicon").await.header("content-type"), "image/svg+xml");
    assert_has(app.get("/login").await.header("content-security-policy"), "font-src 'self' data:");

    app.add_admin("root").await;
    assert_lacks(
        holding(Jar::signed_in(&app, "root").await.open("/admin").await.html, "Overview"),
        "custom.css",
    );
}

#[tokio::test]
async fn accounts_that_look_alike_are_told_apart_by_their_id() {
    let app = TestApp::with_ada(Engine::Sqlite, &[]).await;
    for id in ["AB-10000003", "AB-10000004"] {
        app.run("account add --erp-number 4100 --name Quarry").await;
        app.run(&format!("user grant ada {id}")).await;
    }
    assert_has(
        Jar::signed_in(&app, "ada").await.open("/choose-account").await.html,
        "AB-10000004, customer no. 4100",
    );
}

#[tokio::test]
async fn a_mail_carries_the_logo_and_loads_nothing() {
    let (app, _) = site(Engine::Sqlite, &[&second_look()]).await;
    let [mail] = &ask(&app, NEW, 4200).await[..] else { panic!("expected one mail") };
    let message = mail_parser::MessageParser::new().parse(&mail.raw).unwrap();
    let logo = message.parts.iter().find(|it| it.content_id().is_some()).unwrap();
    assert_eq!(logo.contents(), std::fs::read("config/branding/logo.png").unwrap());
    assert_has(&mail.html, &format!("src=\"cid:{}\"", logo.content_id().unwrap()));
    assert_has(&mail.raw, "multipart/related");
    assert_eq!((mail.html.matches("src=").count(), mail.html.matches("url(").count()), (1, 0));
}

#[tokio::test]
async fn labels_stay_text_and_bad_settings_name_their_cause() {
    let hostile = "[pages]\ntype_labels = { customer = '<i>Buyer' }\nfooter_links = [{ label = '<i>Help', url = '/a\"b' }]";
    let app = TestApp::with_ada(Engine::Sqlite, &[hostile]).await;
    let home = Jar::signed_in(&app, "ada").await.open("/").await.html;
    assert_eq!((home.matches("&#60;i&#62;").count(), home.matches("a\"b").count()), (2, 0));
    for (setting, cause) in [
        ("footer_links = [{ label = 'A', url = 'javascript:alert(1)' }]", "A: expected a path"),
        ("footer_links = [{ label = '', url = '/a' }]", "may not be empty"),
        ("footer_links = [{ text = 'A', url = '/a' }]", "unknown field"),
        ("type_labels = { Customer = '' }", "may not be empty"),
        ("stylesheet_file = 'nowhere.css'", "nowhere.css"),
        ("favicon_file = 'README.md'", "expected a .png"),
    ] {
        assert_has(check_settings(&format!("pages.{setting}")).unwrap_err(), cause);
    }
}

#[tokio::test]
async fn check_warns_of_what_would_not_be_shown() {
    let mut site = Site::new(Engine::Sqlite).await;
    site.write("look.css", "@import url( 'https://fonts.example/a.css' );");
    site.write("logo.svg", "<svg/>");
    let report = site
        .set("pages.stylesheet_file", "look.css")
        .set("pages.logo_file", "logo.svg")
        .try_run("check")
        .stdout;
    assert_has(&report, "load nothing from other sites");
    assert_has(&report, "cannot show a logo of the type image/svg+xml");
}

#[test]
fn the_guide_lists_every_variable_and_only_classes_that_exist() {
    let (guide, css) = (read(GUIDE), read("src/http/common/site.css"));
    let used = css.split("var(").skip(1).map(|rest| rest.split(')').next().unwrap().to_owned());
    assert_eq!(names(&guide, "Variable"), used.collect());
    let templates =
        files_in("src/http").into_iter().filter(|it| it.extension().is_some_and(|it| it == "html"));
    let html = String::from_iter(templates.map(read));
    let classes = html
        .split("class=\"")
        .skip(1)
        .flat_map(|rest| rest.split('"').next().unwrap().split([' ', '{', '}']));
    let classes = Vec::from_iter(classes.map(|it| format!(".{it}")));
    let listed = names(&guide, "Class");
    assert_eq!(Vec::from_iter(listed.iter().filter(|it| !classes.contains(it))), [""; 0]);
    assert!(listed.contains(".footer"));
}
