// @ts-check
// Comforts only: every page works without this script.
"use strict";

/** After this long, a form whose reply never came can be sent again. */
const PATIENCE_MS = 15000;
const words = document.currentScript?.dataset ?? {};

/** @param {HTMLFormElement} form */
function ignoreSecondClick(form) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < PATIENCE_MS) event.preventDefault();
    else sentAt = event.timeStamp;
  });
  // Back may bring the page back just as it was left.
  addEventListener("pageshow", (event) => {
    if (event.persisted) sentAt = -Infinity;
  });
}

/** @param {HTMLInputElement} field */
function offerToShow(field) {
  const button = document.createElement("button");
  /** @param {boolean} shown */
  const show = (shown) => {
    field.type = shown ? "text" : "password";
    button.textContent = (shown ? words.hide : words.show) ?? "";
  };
  button.type = "button";
  button.className = "reveal link";
  button.setAttribute("aria-controls", field.id);
  button.addEventListener("click", () => show(field.type === "password"));
  // As plain text it would go to a spelling service, and into the browser's form history.
  field.spellcheck = false;
  field.autocapitalize = "none";
  field.form?.addEventListener("submit", () => show(false));
  field.classList.add("revealable");
  field.after(button);
  show(false);
}

/**
 * A server never sees a fragment, but a browser carries one through redirects.
 * @param {string} url
 * @returns {string}
 */
function withFragment(url) {
  return url.includes("#") ? url : url + location.hash;
}

for (const form of document.forms) {
  if (form.method !== "post") continue;
  ignoreSecondClick(form);
  // A field named `action` hides the property.
  form.setAttribute("action", withFragment(form.getAttribute("action") ?? ""));
}
for (const link of document.querySelectorAll("a")) {
  if (link.matches(".onward")) link.href = withFragment(link.href);
}
for (const field of document.querySelectorAll("input")) {
  if (field.type === "password") offerToShow(field);
}
