// Drag a point in the simplex; CLRBTE's curves and moments follow.
// recordMoments[r - 1][j] is moment r of record j + 1, at rate 1.

function build(ui, recordMoments) {
  let rate = 1.5;
  let weights = [0.5, 0.3, 0.2];
  const rateSlider = ui.slider("lam", "λ", [0.3, 2.5, 0.05], (value) => { rate = value; });
  const showWeights = ui.weights(3, () => weights);
  const simplex = chart(ui.charts, "The simplex: drag the point, or use the sliders", [["●", ORANGE, "drag this point"]]);
  const key = [["━", BLUE, "CLRBTE"], ["╍", GREY, "exponential"]];
  const panels = { density: 4, cdf: 1, hazard: 10 };
  const charts = Object.keys(panels).map((name) => chart(ui.charts, `The ${name}`, key));
  const names = { mean: "Mean", variance: "Variance", cv: "CV", skewness: "Skewness", kurtosis: "Kurtosis", hazard: "Hazard at 2" };
  const show = Object.entries(names).map(([name, text]) => ui.readout(name, text));

  // A pointer outside the triangle stands for the nearest point within it.
  function drag(event) {
    if (!simplex.svg.hasPointerCapture(event.pointerId)) return;
    const [x, y] = simplex.locate(event);
    const over = Math.max(0, x + y - 1) / 2;
    const [p1, p2] = [x, y].map((p) => Math.round(100 * Math.max(0, Math.min(1, p - over))));
    weights = [p1, Math.min(p2, 100 - p1), Math.max(0, 100 - p1 - p2)].map((p) => p / 100);
    ui.update();
  }
  simplex.svg.classList.add("draggable");
  simplex.svg.addEventListener("pointermove", drag);
  simplex.svg.addEventListener("pointerdown", (event) => {
    simplex.svg.setPointerCapture(event.pointerId);
    drag(event);
  });

  function curves(w) {
    const law = clrbte(rate, w);
    return { density: law.pdf, cdf: law.cdf, hazard: (x) => law.pdf(x) / (1 - law.cdf(x)) };
  }

  ui.update = () => {
    simplex.axes({ range: [-0.06, 1.06], label: "weight p₁" }, { range: [-0.06, 1.06], label: "weight p₂" });
    simplex.line([[0, 0], [1, 0], [0, 1], [0, 0]], "#555", { fill: "#eef4f9", thickness: 1 });
    simplex.text(0.62, 0.72, "not valid");
    simplex.dot(weights[0], weights[1], ORANGE, { r: 7 });
    Object.entries(panels).forEach(([name, top], i) => {
      charts[i].axes({ range: [0, 2.5], label: "x" }, { range: [0, top], label: name });
      charts[i].curve(curves([1])[name], GREY, { dashed: true });
      charts[i].curve(curves(weights)[name], BLUE);
    });
    const [m1, m2, m3, m4] = recordMoments.map((row, r) => total(row.map((m, j) => m * weights[j])) / rate ** (r + 1));
    const variance = m2 - m1 ** 2;
    const skewness = (m3 - 3 * m2 * m1 + 2 * m1 ** 3) / variance ** 1.5;
    const kurtosis = (m4 - 4 * m3 * m1 + 6 * m2 * m1 ** 2 - 3 * m1 ** 4) / variance ** 2;
    [m1, variance, Math.sqrt(variance) / m1, skewness, kurtosis, curves(weights).hazard(2)].forEach((value, i) => show[i](value));
    rateSlider.show(rate, rate.toFixed(2));
    showWeights();
  };
  ui.update();
}
