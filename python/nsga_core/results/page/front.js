const PRESENT = -1;
const MOST_LINES = 3000;
const valuesOf = (row) => (row === PRESENT ? content.present.values : content.values[row]);
const labelOf = (row) => (row === PRESENT ? "present plan" : content.labels[row]);

const hoverTexts = new Map();
function hoverText(row) {
  if (!hoverTexts.has(row)) {
    const lines = criteria.map(({ name, column }) => `${name}: ${figure(valuesOf(row)[column])}`);
    hoverTexts.set(row, [labelOf(row), ...lines].map(plain).join("<br>"));
  }
  return hoverTexts.get(row);
}

// The sets of rows that look different, from the back to the front.
function groupsOf({ ranked, shown, other }) {
  const within = new Set(ranked.map(({ row }) => row));
  const all = content.values.map((_, row) => row);
  const some = (row) => (row === null || row === undefined ? [] : [row]);
  return [
    { name: "outside the limits", rows: all.filter((row) => !within.has(row)), color: PALE },
    { name: "within the limits", rows: [...within], color: BLUE, isMain: true },
    { name: "present plan", rows: content.present ? [PRESENT] : [], color: INK, symbol: "x", size: 12 },
    { name: "recommended", rows: some(ranked[0]?.row), color: "#e08a00", symbol: "star", size: 16 },
    { name: "compared", rows: some(other), color: "#1b7837", symbol: "square-open", size: 20 },
    { name: "shown", rows: some(shown), color: RED, symbol: "circle-open", size: 21 },
  ].filter(({ rows }) => rows.length);
}

const dotSize = () => (content.values.length > 300 ? 6 : 10);
const markerOf = ({ color, symbol, size }) => ({ color, symbol, size: size ?? dotSize(), line: { width: symbol?.endsWith("open") ? 2 : 0 } });

function scatter(groups) {
  const [across, up, colour] = ["across", "up", "colour"].map((id) => criteria[byId(id).value]);
  const traces = groups.map((group) => {
    const along = ({ column }) => group.rows.map((row) => valuesOf(row)[column]);
    const shades = group.isMain && colour ? {
      color: along(colour), colorscale: "Viridis", cmin: colour.low, cmax: colour.high,
      colorbar: { title: { text: plain(colour.name), side: "right" }, exponentformat: "none", thickness: 12 },
    } : {};
    return {
      type: traceType(content.values.length), mode: "markers", name: group.name,
      x: along(across), y: along(up), marker: { ...markerOf(group), ...shades },
      customdata: group.rows, text: group.rows.map(hoverText), hoverinfo: "text",
    };
  });
  const titled = ({ name, sense }) => axis(`${name} (${sense})`);
  return [traces, { xaxis: titled(across), yaxis: titled(up), uirevision: `${across.column} ${up.column}` }];
}

// Plotly's own parallel coordinates report no clicks, so these are lines with a marker on each axis.
function parallel(groups) {
  const height = (value, { low, high }) => (high > low ? (value - low) / (high - low) : 0.5);
  const traces = groups.map((group) => {
    const rows = group.rows.filter((_, n) => n % Math.ceil(group.rows.length / MOST_LINES) === 0);
    const each = (value) => rows.flatMap((row) => [...criteria.map((c) => value(row, c)), null]);
    return {
      type: traceType(Math.min(content.values.length, MOST_LINES) * criteria.length),
      mode: "lines+markers", name: group.name, hoverinfo: "text",
      x: each((_, c) => c.column), y: each((row, c) => height(valuesOf(row)[c.column], c)),
      customdata: each((row) => row), text: each(hoverText),
      opacity: group.symbol ? 1 : Math.max(0.05, Math.min(0.8, 30 / rows.length)),
      line: { color: group.color, width: group.symbol ? 2.5 : 1 },
      marker: { ...markerOf(group), size: group.symbol ? 11 : 5 },
    };
  });
  const end = (x, y, value) => ({ x, y, text: figure(value), showarrow: false, bgcolor: "white", yshift: y ? 16 : -16 });
  const ticktext = criteria.map(({ name, sense }) => `${plain(name)}<br>${sense}`);
  return [traces, {
    xaxis: axis("", { tickvals: criteria.map((c) => c.column), ticktext, gridcolor: INK, range: [-0.4, criteria.length - 0.6] }),
    yaxis: { visible: false },
    annotations: criteria.flatMap((c) => [end(c.column, 0, c.low), end(c.column, 1, c.high)]),
    uirevision: "parallel",
  }];
}

function drawFront(state) {
  const isScatter = byId("form").value === "scatter";
  byId("axes").hidden = !isScatter;
  return plot(byId("front"), ...(isScatter ? scatter : parallel)(groupsOf(state)));
}
