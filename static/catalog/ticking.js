document.addEventListener("change", ({ target }) => {
  if (!target.matches(".products [type=checkbox]")) return;
  const { form } = target;
  const rows = [...form.querySelectorAll("[name=products]")];
  const everything = form.elements.everything;
  if (!rows.includes(target)) for (const box of rows) box.checked = target.checked;
  const allTicked = rows.every((box) => box.checked);
  form.querySelector("[data-tick-all]").checked = allTicked;
  if (everything && !allTicked) everything.checked = false;
});
