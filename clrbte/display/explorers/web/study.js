// Compare the estimators in the full study, ours against the published.

function build(ui, columns) {
  const rows = columns.n.map((_, i) => Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[i]])));
  const estimators = [...new Set(columns.estimator)];
  const titles = rows.map((r) => [r.scenario, `${["I", "II", "III", "IV"][r.scenario - 1]}: ${r.lam}, ${r.p1}, ${r.p2}`]);
  const scenario = ui.select("scenario", "Scenario", Object.fromEntries(titles));
  const parameter = ui.select("parameter", "Parameter", { lam: "λ", p1: "p₁", p2: "p₂" });
  const measure = ui.select("measure", "Measure", { mse: "MSE", bias: "bias", mre: "MRE" });
  const size = ui.select("n", "Sample size", [...new Set(columns.n)]);
  const estimator = ui.select("estimator", "Follow", estimators);
  [scenario.value, size.value, estimator.value] = [4, 100, "MSADE"];
  const key = [["●", BLUE, "ours ± 2 s.e."], ["○", ORANGE, "published"]];
  const across = chart(ui.charts, "The nine estimators at one sample size", key);
  const along = chart(ui.charts, "One estimator at every sample size", key);
  const show = [ui.readout("ours", "Ours"), ui.readout("se", "Standard error"), ui.readout("published", "Published")];

  ui.update = () => {
    const name = `${measure.value}_${parameter.value}`;
    const label = `${measure.selectedOptions[0].text} of ${parameter.selectedOptions[0].text}`;
    const figures = (row) => [row[name], row[`se_${name}`], row[`${name}_published`]];
    function range(some) {
      const ends = some.map(figures).flatMap(([ours, se, theirs]) => [ours - 2 * se, ours + 2 * se, theirs, 0]);
      const [low, high] = [Math.min(...ends), Math.max(...ends)];
      return [low - 0.05 * (high - low), high + 0.05 * (high - low)];
    }
    function mark(panel, row, place) {
      const [ours, se, theirs] = figures(row);
      panel.dot(...place(theirs), ORANGE, { hollow: true });
      panel.line([place(ours - 2 * se), place(ours + 2 * se)], BLUE);
      panel.dot(...place(ours), BLUE, { r: 2.5 });
    }
    const here = rows.filter((row) => row.scenario === Number(scenario.value));
    const atSize = here.filter((row) => row.n === Number(size.value));
    const names = [...estimators].reverse();
    across.axes({ range: range(atSize), label: `${label}, n = ${size.value}` }, { range: [-0.6, names.length - 0.4], names });
    for (const row of atSize) mark(across, row, (value) => [value, names.indexOf(row.estimator)]);

    const followed = here.filter((row) => row.estimator === estimator.value);
    along.axes({ range: [42, 1200], log: true, label: "sample size n (log scale)" }, { range: range(followed), label: `${estimator.value}: ${label}` });
    along.line(followed.map((row) => [row.n, figures(row)[0]]), BLUE, { thickness: 1 });
    along.line(followed.map((row) => [row.n, figures(row)[2]]), ORANGE, { thickness: 1, dashed: true });
    for (const row of followed) mark(along, row, (value) => [row.n, value]);
    figures(atSize.find((row) => row.estimator === estimator.value)).forEach((value, i) => show[i](value));
  };
  ui.update();
}
