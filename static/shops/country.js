// Choosing a country fills in its currency and time zone.
{
  const defaults = JSON.parse(document.getElementById("country-defaults").textContent);
  const country = document.getElementById("id_country");
  const { currency, time_zone: timeZone } = country.form.elements;
  const here = Intl.DateTimeFormat().resolvedOptions().timeZone;

  country.addEventListener("change", () => {
    const chosen = defaults[country.value];
    if (!chosen) return;
    if (chosen.currency) currency.value = chosen.currency;
    if (chosen.zones.length) timeZone.value = chosen.zones.includes(here) ? here : chosen.zones[0];
  });

  // On an untouched form for a new shop, the device's own zone is the better guess.
  if (!country.form.elements.name.value && defaults[country.value]?.zones.includes(here)) timeZone.value = here;
}
