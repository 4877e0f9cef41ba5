// The server decides which fields apply. Inputs are hidden, never redrawn, so typing is not lost.
import { keepDrafts } from "./draft.js";

const form = document.getElementById("editor");

if (keepDrafts()) {
  document.getElementById("restored").hidden = false;
  addEventListener("load", () => form.dispatchEvent(new Event("input")));
}

function goTo(input) {
  input.closest("details")?.setAttribute("open", "");
  input.scrollIntoView({ block: "center" });
  input.focus();
}

// Only a lapsed session redirects a preview. The last one then stays, beside a way back in.
form.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const lapsed = new URL(detail.xhr.responseURL).pathname === form.dataset.signIn;
  const notice = document.getElementById("lapsed");
  notice.hidden = !lapsed;
  if (!lapsed) return;
  detail.shouldSwap = false;
  notice.querySelector("a").search = new URLSearchParams({ next: location.pathname + location.search });
});

form.addEventListener("htmx:afterSwap", () => {
  const applicable = form.querySelector("[data-applicable]")?.dataset.applicable.split(" ");
  if (!applicable) return;
  for (const field of form.querySelectorAll("[data-path]")) {
    field.hidden = !applicable.includes(field.dataset.path);
  }
});

form.addEventListener("input", ({ target }) => {
  target.removeAttribute("aria-invalid");
  document.getElementById(`${target.id}_error`)?.remove();
});

form.addEventListener("input", () => {
  for (const help of form.querySelectorAll("[data-choice]")) {
    help.hidden = help.closest(".field").querySelector("select").value !== help.dataset.choice;
  }
});

// The target that the form offered makes way for typed points, since it would skip some of them.
const [points, target] = ["sweep.values", "stop.target_fer"].map((id) => document.getElementById(id));
let targetTyped = false;
target.addEventListener("input", () => (targetTyped = true));
points.addEventListener("input", () => {
  if (targetTyped || points.defaultValue || !["", target.defaultValue].includes(target.value)) return;
  target.value = points.value.trim() ? "" : target.defaultValue;
});

form.addEventListener("click", (event) => {
  if (!event.target.matches(".problems a")) return;
  event.preventDefault();
  goTo(document.getElementById(event.target.hash.slice(1)));
});

document.getElementById("file").addEventListener("change", () => {
  form.requestSubmit(document.getElementById("read"));
});

const invalid = form.querySelector("[aria-invalid=true]");
if (invalid) goTo(invalid);

// A grid always offers one more row, and each row hints at its field's values.
const vary = document.getElementById("vary");

function tendRows() {
  const rows = [...vary.querySelectorAll(".vary-row")];
  if (rows.at(-1).querySelector("[name=vary-path]").value && rows.length < vary.dataset.most) {
    const blank = rows.at(-1).cloneNode(true);
    for (const input of blank.children) input.value = input.options?.[0].value ?? "";
    rows.at(-1).after(blank);
    rows.push(blank);
  }
  for (const row of rows) {
    const { choices } = row.querySelector("[name=vary-path]").selectedOptions[0].dataset;
    row.querySelector("input").placeholder = choices || "Such as 256, 512, or 1:1:4";
  }
}

vary.addEventListener("change", tendRows);
tendRows();
