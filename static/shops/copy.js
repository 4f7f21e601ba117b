document.getElementById("copy").addEventListener("click", async ({ currentTarget: button }) => {
  const box = document.getElementById("address");
  box.select();
  // Over plain HTTP, as on a shop's own network, there is no navigator.clipboard.
  const written = await navigator.clipboard?.writeText(box.value).then(() => true, () => false);
  if (written || document.execCommand("copy")) button.textContent = button.dataset.done;
});
