// Plotly is over a megabyte. As a script of the page it would hold back the other scripts, and so the forms.
const { plotlySrc, loadingText, failedText } = document.currentScript.dataset;
let plotlyArrives;

function loadPlotly() {
  plotlyArrives ??= new Promise((onload, onerror) => {
    const script = document.createElement("script");
    document.head.append(Object.assign(script, { src: plotlySrc, fetchPriority: "low", onload, onerror }));
  });
  return plotlyArrives;
}

for (const chart of document.querySelectorAll(".chart")) {
  const { data, layout, config } = JSON.parse(chart.querySelector("script").textContent);
  const note = Object.assign(document.createElement("p"), { className: "help", textContent: loadingText });
  chart.replaceChildren(note);

  const draw = async () => {
    try {
      await loadPlotly();
    } catch {
      note.textContent = failedText;
      return;
    }
    note.remove();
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
