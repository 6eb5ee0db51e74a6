// Choose a map and a baseline, and move the weights.

function build(ui) {
  let weights = [0.5, 0.3, 0.2];
  const kinds = { lower_record: "lower records", upper_record: "upper records", order: "order statistics" };
  const kind = ui.select("kind", "Kind", kinds);
  const order = ui.select("order", "Order", COMPONENTS.order.map((parts) => parts.length), () => {
    weights = new Array(Number(order.value)).fill(1 / order.value);
  });
  order.value = weights.length;
  const name = ui.select("baseline", "Baseline", Object.keys(BASELINES));
  const showWeights = ui.weights(COMPONENTS.order.length, () => weights);
  const key = [["━", BLUE, "transmuted"], ["╍", GREY, "baseline"]];
  const bend = chart(ui.charts, "The map from the baseline's cdf to the new one", key);
  const density = chart(ui.charts, "The transmuted density and the baseline's", key);
  const showCdf = ui.readout("cdf", "At x = 0.5: cdf");
  const showPdf = ui.readout("pdf", "density");

  ui.update = () => {
    const baseline = BASELINES[name.value];
    const law = transmuted(baseline, kind.value, weights);
    bend.axes({ range: [0, 1], label: "baseline cdf, G" }, { range: [0, 1], label: "transmuted cdf, F" });
    bend.curve((u) => u, GREY, { dashed: true });
    bend.curve(transmuted(BASELINES.uniform, kind.value, weights).cdf, BLUE);
    density.axes({ range: baseline.range, label: "x" }, { range: [0, baseline.range[0] < 0 ? 0.5 : 2.5], label: "density" });
    density.curve(baseline.pdf, GREY, { dashed: true });
    density.curve(law.pdf, BLUE);
    showWeights();
    showCdf(law.cdf(0.5));
    showPdf(law.pdf(0.5));
  };
  ui.update();
}
