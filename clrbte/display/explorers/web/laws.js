// Distributions built from COMPONENTS and BASELINES, which formulas.py writes.

const total = (values) => values.reduce((sum, value) => sum + value, 0);

function transmuted(baseline, kind, weights) {
  const parts = COMPONENTS[kind][weights.length - 1];
  const mixed = (name, u) => total(weights.map((w, j) => (w > 0 ? w * parts[j][name](u) : 0)));
  return {
    cdf: (x) => mixed("cdf", baseline.cdf(x)),
    pdf: (x) => mixed("pdf", baseline.cdf(x)) * baseline.pdf(x),
  };
}

function clrbte(rate, weights) {
  const unit = transmuted(BASELINES.exponential, "lower_record", weights);
  return { cdf: (x) => unit.cdf(rate * x), pdf: (x) => rate * unit.pdf(rate * x) };
}
