//! The stylesheet, the script and the logo, served from memory.

use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::routing::{MethodRouter, get};

use crate::app::App;
use crate::settings::PageSettings;

pub fn routes(settings: &PageSettings) -> Router<Arc<App>> {
    let [red, green, blue] = settings.accent;
    let accent = format!("#{red:02x}{green:02x}{blue:02x}");
    let on_accent = readable_on(settings.accent);
    let style = format!(
        ":root {{ --accent: {accent}; --on-accent: {on_accent}; }}\n{}",
        include_str!("site.css")
    );
    let logo = match &settings.logo {
        Some(logo) => asset(logo.media_type, logo.bytes.clone()),
        None => asset(
            "image/svg+xml",
            include_str!("mark.svg").replace("#000", &accent).replace("#fff", on_accent),
        ),
    };
    Router::new()
        .route("/assets/site.css", asset("text/css; charset=utf-8", style))
        .route("/assets/site.js", asset("text/javascript; charset=utf-8", include_str!("site.js")))
        .route("/assets/logo", logo)
}

pub fn asset(media_type: &'static str, content: impl Into<Bytes>) -> MethodRouter<Arc<App>> {
    let content = content.into();
    get(async move || {
        ([(CONTENT_TYPE, media_type), (CACHE_CONTROL, "public, max-age=300")], content)
    })
}

/// Black or white, whichever has the higher WCAG contrast.
fn readable_on(color: [u8; 3]) -> &'static str {
    let [red, green, blue] = color.map(|channel| (f64::from(channel) / 255.0).powf(2.2));
    if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.179 { "black" } else { "white" }
}
