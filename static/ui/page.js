// Small conveniences. Every page also works without them.

const captionOf = (button) => button.querySelector("span") ?? button;

function showBusy(button) {
  button.dataset.idle = captionOf(button).textContent;
  captionOf(button).textContent = button.dataset.busy;
  button.setAttribute("aria-busy", "true");
}

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-submit]")) target.form.requestSubmit();
  if (target.matches("[data-max-bytes]")) {
    const tooLarge = target.files[0]?.size > Number(target.dataset.maxBytes);
    target.setCustomValidity(tooLarge ? target.dataset.tooLarge : "");
    if (target.reportValidity() && target.files.length) {
      target.form.saved_at.value = target.files[0].lastModified; // tells how old an item list is
      showBusy(target.closest("[data-busy]"));
      target.form.submit();
    }
  }
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-reload]")) {
    event.preventDefault();
    location.reload();
  }
});

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  const question = submitter?.dataset.confirm ?? form.dataset.confirm;
  if (submitter?.hasAttribute("aria-busy") || (question && !confirm(question))) {
    event.preventDefault();
  } else if (submitter?.dataset.busy) {
    showBusy(submitter);
  }
});

// The back button may bring a page back exactly as it was left.
addEventListener("pageshow", () => {
  for (const button of document.querySelectorAll("[aria-busy]")) {
    captionOf(button).textContent = button.dataset.idle;
    button.removeAttribute("aria-busy");
    button.closest("form.upload")?.reset(); // or choosing the same file again would be no change
  }
});

// A change that was not saved must not look saved. A poll that fails just tries again.
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (!detail.elt.hasAttribute("data-polls")) document.getElementById("offline").hidden = !!detail.successful;
});

// A form that htmx sends stays on the page. Once it has been answered, whatever it sends next is a new
// action, so it needs a new key. After a failure it keeps its key, since the change may have been stored.
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const key = detail.elt.elements?.once;
  if (key && detail.successful) key.value = crypto.getRandomValues(new Uint32Array(4)).join("-");
});

// Swapping the progress panel would take the keyboard's focus out of it.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.matches("[data-polls]:has(:focus-visible)")) detail.shouldSwap = false;
});
