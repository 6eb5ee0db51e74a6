// Watch a uniform sequence set its records, and many sequences fill in their law.

function build(ui) {
  const [LENGTH, BINS] = [40, 20];
  let sequence, seen;
  const restart = () => { sequence = [Math.random()]; };
  const forget = () => { seen = []; };
  const kind = ui.select("kind", "Records", { lower_record: "lower", upper_record: "upper" }, forget);
  const rank = ui.select("rank", "Collect record", ["1", "2", "3", "4"], forget);
  rank.value = "2";
  const lower = () => kind.value === "lower_record";

  function recordsOf(values) {
    const found = [];
    values.forEach((value, i) => {
      const last = found.at(-1)?.[1];
      if (last === undefined || (lower() ? value < last : value > last)) found.push([i + 1, value]);
    });
    return found;
  }

  // A record that the scan has not reached is uniform on what is left, so we can jump to it.
  function collect() {
    sequence = Array.from({ length: LENGTH }, Math.random);
    const values = recordsOf(sequence).map(([, value]) => value);
    while (values.length < rank.value) {
      const last = values.at(-1);
      values.push(lower() ? last * Math.random() : 1 - (1 - last) * Math.random());
    }
    seen.push(values[rank.value - 1]);
  }

  ui.button("Next value", () => (sequence.length < LENGTH ? sequence.push(Math.random()) : restart()));
  ui.button("One sequence", collect);
  ui.button("1000 sequences", () => { for (let i = 0; i < 1000; i++) collect(); });
  ui.button("Start again", () => { restart(); forget(); });
  const run = chart(ui.charts, "A sequence with its records marked", [["●", GREY, "value"], ["●", ORANGE, "record"]]);
  const law = chart(ui.charts, "The histogram of the collected records", [["■", "#56b4e9", "collected"], ["━", BLUE, "exact law"]]);
  const show = {
    records: ui.readout("records", "Records in this sequence"),
    count: ui.readout("count", "Collected"),
    below: ui.readout("below", "Share below 0.25"),
    exact: ui.readout("exact", "Exact probability"),
  };

  ui.update = () => {
    const records = recordsOf(sequence);
    run.axes({ range: [0, LENGTH + 1], label: "position in the sequence" }, { range: [-0.04, 1.04], label: "value" });
    sequence.forEach((value, i) => run.dot(i + 1, value, GREY, { r: 1.5 }).setAttribute("data-value", value));
    const steps = records.flatMap(([at, value], i) => [[at, value], [records[i + 1]?.[0] ?? sequence.length, value]]);
    run.line(steps, ORANGE, { thickness: 1 });
    for (const [at, value] of records) run.dot(at, value, ORANGE);

    const exact = COMPONENTS[kind.value][rank.value - 1].at(-1);
    const heights = new Array(BINS).fill(0);
    for (const value of seen) heights[Math.min(Math.floor(value * BINS), BINS - 1)] += BINS / seen.length;
    law.axes({ range: [0, 1], label: `value of record ${rank.value}` }, { range: [0, Math.max(5, ...heights)], label: "density" });
    const outline = heights.flatMap((h, i) => [[i / BINS, h], [(i + 1) / BINS, h]]);
    law.line([[0, 0], ...outline, [1, 0]], "none", { fill: "#a9d8f3" });
    law.curve(exact.pdf, BLUE);
    show.records(records.length, 0);
    show.count(seen.length, 0);
    show.below(seen.filter((value) => value < 0.25).length / seen.length);
    show.exact(exact.cdf(0.25));
  };
  restart();
  forget();
  ui.update();
}
