for (const chart of document.querySelectorAll(".chart")) {
  const { data, layout, config } = JSON.parse(chart.querySelector("script").textContent);
  chart.replaceChildren();
  const draw = () => Plotly.newPlot(chart, data, layout, config);
  // Inside a closed <details> a chart has no width to be drawn in.
  const folded = chart.closest("details:not([open])");
  if (folded) folded.addEventListener("toggle", draw, { once: true });
  else draw();
}
