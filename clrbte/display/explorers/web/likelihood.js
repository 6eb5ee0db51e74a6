// Fit by hand, and see where that leaves you on the profile likelihood.

function build(ui, sets) {
  let data, rate, weights, revealed;
  function restart() {
    data = sets[choice.value];
    [rate, weights, revealed] = [Number(data.rates[60].toPrecision(3)), [0.8, 0.1, 0.1], false];
  }
  const choice = ui.select("data", "Data", Object.keys(sets), restart);
  const span = () => Math.log(data.rates.at(-1) / data.rates[0]);
  const rateSlider = ui.slider("lam", "λ", [0, 200, 1], (position) => {
    rate = Number((data.rates[0] * Math.exp((span() * position) / 200)).toPrecision(4));
  });
  const showWeights = ui.weights(3, () => weights);
  ui.button("Reveal the optimum", () => {
    const { lam, p1, p2 } = data.best;
    [rate, weights, revealed] = [lam, [p1, p2, 1 - p1 - p2], true];
  });
  ui.button("Start again", restart);
  const fit = chart(ui.charts, "Your cdf against the data", [["━", GREY, "observed"], ["━", ORANGE, "yours"]]);
  const profile = chart(ui.charts, "Your place on the profile", [["━", BLUE, "best weights"], ["●", ORANGE, "yours"], ["○", ORANGE, "off the scale"]]);
  const showLoglik = ui.readout("loglik", "Your log-likelihood");
  const showGap = ui.readout("gap", "Below the optimum by");
  const loglik = (law) => total(data.times.map((x) => Math.log(law.pdf(x))));

  ui.update = () => {
    const law = clrbte(rate, weights);
    const [yours, n] = [loglik(law), data.times.length];
    fit.axes({ range: [0, 1.03 * data.times.at(-1)], label: data.label }, { range: [0, 1.02], label: "cdf" });
    fit.line(data.times.flatMap((x, i) => [[x, i / n], [x, (i + 1) / n]]), GREY, { thickness: 1.5 });
    fit.curve(law.cdf, ORANGE);

    const { lam, p1, p2 } = data.best;
    const top = loglik(clrbte(lam, [p1, p2, 1 - p1 - p2]));
    const rates = { range: [0.92 * data.rates[0], 1.08 * data.rates.at(-1)], log: true, label: "λ (log scale)" };
    profile.axes(rates, { range: [top - 3, top + 0.3], label: "log-likelihood" });
    profile.line(data.rates.map((each, i) => [each, data.profile[i]]), BLUE);
    if (revealed) profile.line([[lam, top - 3], [lam, top]], GREY, { dashed: true, thickness: 1 });
    profile.dot(rate, Math.max(yours, top - 2.88), ORANGE, { r: 5, hollow: yours < top - 2.88 });
    rateSlider.show((200 * Math.log(rate / data.rates[0])) / span(), rate.toPrecision(4));
    showWeights();
    showLoglik(yours, 3);
    showGap(revealed ? Math.max(0, top - yours) : "?", 3);
  };
  restart();
  ui.update();
}
