//! Locks that `login.unlock_after` lifts.

use crate::harness::*;
use crate::import::{export, import};

on_both_databases!(a_lapsed_lock_is_shown_nowhere);

const LAPSING: &str = "login.max_unsuccessful_attempts = 3\nlogin.unlock_after = '15m'";

async fn a_lapsed_lock_is_shown_nowhere(engine: Engine) {
    let app = TestApp::with_ada(engine, &[LAPSING]).await;
    app.add_admin("root").await;
    app.run("user add gone --no-password").await;
    app.run("user deactivate gone").await;
    together((0..3).map(|_| app.login("ada", "wrong"))).await;
    let root = app.session_of("root").await;

    for (wait, status, lists) in [
        (15 * MINUTE - SECOND, "Inactive", ["root", "ada gone"]),
        (SECOND, "Active", ["ada root", "gone"]),
    ] {
        app.clock.advance(wait);
        let (shown, locked) = (app.user("ada").await, status == "Inactive");
        assert_eq!(
            (&shown["status"], shown["date_deactivated"].is_string()),
            (&json!(status), locked)
        );
        for (filter, expected) in ["Active", "Inactive"].into_iter().zip(lists) {
            let page = app.get(&format!("/v1/admin/users?status={filter}")).bearer(&root).await;
            let items = page.json["items"].as_array().unwrap();
            assert!(items.iter().all(|user| user["status"] == filter));
            let ids: Vec<_> = items.iter().map(|user| user["user_id"].as_str().unwrap()).collect();
            assert_eq!(ids.join(" "), expected);
        }
        assert_eq!(app.get("/admin").bearer(&root).await.text.contains("id=ada"), locked);
        let file = export(&app, "users", &[]).await;
        assert_has(&file, &format!("ada,ada@example.com,{status},"));
        assert_lacks(import(&app, "users", &file).await, "stays so");
    }
}
