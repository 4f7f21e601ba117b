for (const chart of document.querySelectorAll(".chart")) {
  const { data, layout, config } = JSON.parse(chart.querySelector("script").textContent);
  chart.replaceChildren();

  const draw = async () => {
    await Plotly.newPlot(chart, data, layout, config);
    // A tile carries the address of its products.
    chart.on("plotly_treemapclick", ({ points }) => {
      if (points[0].customdata) location.assign(points[0].customdata);
      return false;
    });
  };

  // Inside a closed <details> a chart has no width to be drawn in.
  const folded = chart.closest("details:not([open])");
  if (folded) folded.addEventListener("toggle", draw, { once: true });
  else draw();
}
