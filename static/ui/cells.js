// Number boxes that save themselves. The answer replaces the text around a box and never a box,
// so whatever is being typed meanwhile stays.

const boxOf = (form) => form.querySelector("input.cell");
const saving = new Set();
let heldClick = null;

function save(form) {
  const box = boxOf(form);
  const last = form.dataset.sent ?? box.defaultValue;
  if (!box.value.trim() || box.value === last || saving.has(form)) return;
  form.dataset.sent = box.value;
  form.dataset.cell = "saving";
  saving.add(form);
  htmx.trigger(form, "save");
}

document.addEventListener("focusout", ({ target }) => {
  if (!target.matches("[data-cell] input.cell")) return;
  // An emptied box saves nothing, so it goes back to what was saved.
  if (!target.value.trim()) target.value = target.form.dataset.saved ?? target.defaultValue;
  save(target.form);
});

document.addEventListener("focusin", ({ target }) => {
  if (target.matches("input.cell, .arrivals [inputmode]")) target.select();
});

// Enter, or "next" on a phone.
document.addEventListener("submit", (event) => {
  if (!event.target.matches("[data-cell]")) return;
  event.preventDefault();
  const forms = [...document.querySelectorAll("[data-cell]")];
  const next = forms[forms.indexOf(event.target) + 1];
  if (next) boxOf(next).focus();
  else save(event.target);
});

document.addEventListener("htmx:afterRequest", ({ detail: { elt: form, successful } }) => {
  if (!saving.delete(form)) return;
  const box = boxOf(form);
  const isSaved = successful && !form.querySelector(".error");
  const typedSince = box.value !== form.dataset.sent;
  form.dataset.cell = isSaved ? "saved" : "unsaved";
  box.setAttribute("aria-invalid", !isSaved);
  if (isSaved) form.dataset.saved = form.dataset.sent;
  if (!successful) form.dataset.sent = ""; // so that leaving the box tries again
  if (typedSince && box !== document.activeElement) setTimeout(save, 0, form);
  if (!isSaved) heldClick = null;
  if (heldClick && !saving.size) {
    const id = heldClick;
    heldClick = null;
    setTimeout(() => document.getElementById(id)?.click());
  }
});

document.addEventListener("pointerdown", ({ target }) => {
  // Safari leaves the focus in a box when a button is tapped.
  const form = document.activeElement.closest("[data-cell]");
  if (form && target.closest("a, button")) document.activeElement.blur();
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) print();
  if (event.target.matches("[data-confirms]")) {
    const { form, dataset } = event.target;
    form.elements.confirmed.value = dataset.confirms;
    form.dataset.sent = "";
    save(form);
  }
  // A button that acts on the numbers waits for the last of them to be saved.
  const control = event.target.closest("a[id], button[id]");
  if (control && saving.size) {
    event.preventDefault();
    heldClick = control.id;
  }
});
