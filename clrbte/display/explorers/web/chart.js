// A small SVG chart. `axes` clears it and sets the scales; the other methods draw on it.

const BLUE = "var(--blue)";
const ORANGE = "var(--orange)";
const GREY = "var(--grey)";

function roundTicks([low, high]) {
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= 0.9 * rough);
  const ticks = [];
  for (let i = Math.ceil(low / step - 1e-9); i * step <= high + 1e-9 * step; i++) {
    ticks.push(Number((i * step).toPrecision(10)));
  }
  return ticks;
}

function logTicks([low, high]) {
  const ticks = [-3, -2, -1, 0, 1, 2, 3].flatMap((e) => [1, 2, 5].map((m) => Number(`${m}e${e}`)));
  return ticks.filter((tick) => tick >= low && tick <= high);
}

function chart(parent, description, key = []) {
  const [left, top, width, height] = [60, 8, 250, 180];
  const box = add(parent, "div");
  const svg = add(box, "svg", { viewBox: "0 0 320 230", role: "img", "aria-label": description });
  const frame = add(svg, "g");
  const area = add(svg, "svg", { x: left, y: top, width, height }); // it clips what is drawn
  const legend = add(box, "div", { class: "key" });
  for (const [symbol, colour, text] of key) {
    const entry = add(legend, "span");
    add(entry, "span", { style: `color: ${colour}`, "aria-hidden": "true" }, `${symbol} `);
    entry.append(text);
  }
  let across, up, spans;
  const limited = (value) => Math.max(-1e4, Math.min(1e4, value)).toFixed(2);
  const scale = ({ range: [low, high], log }) => (value) =>
    log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
  const ticks = (axis) => axis.names?.keys() ?? (axis.log ? logTicks : roundTicks)(axis.range);
  const tickText = (axis, tick) => axis.names?.[tick] ?? String(tick).replace("-", "−");

  return {
    svg,
    axes(x, y) {
      across = (value) => width * scale(x)(value);
      up = (value) => height * (1 - scale(y)(value));
      spans = [x.range, y.range];
      frame.replaceChildren();
      area.replaceChildren();
      for (const tick of ticks(x)) {
        const at = left + across(tick);
        add(frame, "path", { d: `M${at},${top}v${height}`, stroke: "#e8e8e8" });
        add(frame, "text", { x: at, y: top + height + 15, "text-anchor": "middle" }, tickText(x, tick));
      }
      for (const tick of ticks(y)) {
        const at = top + up(tick);
        add(frame, "path", { d: `M${left},${at}h${width}`, stroke: "#e8e8e8" });
        add(frame, "text", { x: left - 5, y: at + 4, "text-anchor": "end" }, tickText(y, tick));
      }
      add(frame, "path", { d: `M${left},${top}v${height}h${width}`, stroke: "#333", fill: "none" });
      add(frame, "text", { x: left + width / 2, y: 223, "text-anchor": "middle" }, x.label);
      const turned = `translate(12,${top + height / 2}) rotate(-90)`;
      add(frame, "text", { transform: turned, "text-anchor": "middle" }, y.label ?? "");
    },
    line(points, stroke, { dashed = false, fill = "none", thickness = 2 } = {}) {
      const drawn = points.filter(([, y]) => Number.isFinite(y));
      add(area, "polyline", {
        points: drawn.map(([x, y]) => `${limited(across(x))},${limited(up(y))}`).join(" "),
        "stroke-dasharray": dashed ? "5 4" : "none",
        "stroke-width": thickness,
        stroke,
        fill,
      });
    },
    // The points crowd towards both ends, where densities are steep, and never reach them.
    curve(f, stroke, options) {
      const [low, high] = spans[0];
      const xs = Array.from({ length: 160 }, (_, i) =>
        low + ((high - low) * (1 - Math.cos((Math.PI * (i + 0.5)) / 160))) / 2);
      this.line(xs.map((x) => [x, f(x)]), stroke, options);
    },
    dot(x, y, colour, { r = 4, hollow = false } = {}) {
      const paint = { fill: hollow ? "#fff" : colour, stroke: colour, "stroke-width": 2 };
      return add(area, "circle", { cx: limited(across(x)), cy: limited(up(y)), r, ...paint });
    },
    text(x, y, text) {
      add(area, "text", { x: across(x), y: up(y) }, text);
    },
    // Where a pointer is, on linear axes.
    locate(event) {
      const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      const shares = [(point.x - left) / width, 1 - (point.y - top) / height];
      return shares.map((share, i) => spans[i][0] + share * (spans[i][1] - spans[i][0]));
    },
  };
}
