// A link or token that is shown for copying is selected whole, and Escape closes a menu.
document.addEventListener("focusin", ({ target }) => {
  if (target.matches("[data-select]")) target.select();
});
document.addEventListener("keydown", ({ key, target }) => {
  const menu = key === "Escape" && target.closest("details.dropdown[open]");
  if (!menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
});
if (!document.getElementById("editor")) document.querySelector("[aria-invalid=true]")?.focus();
