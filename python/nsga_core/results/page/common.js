const content = JSON.parse(document.getElementById("content").textContent);
const PALETTE = ["#1f77b4", "#ff7f0e", "#2ca02c", "#9467bd", "#8c564b", "#e377c2", "#a8a818", "#17becf"];
const INK = "#1d2733", BLUE = "#2166ac", RED = "#b2182b", PALE = "#c3cad3";
// From this many marks on, WebGL draws them if the browser has it.
const MOST_SVG_MARKS = 3000;
const hasWebGl = (() => {
  let answer;
  return () => (answer ??= Boolean(document.createElement("canvas").getContext("webgl")));
})();

const byId = (id) => document.getElementById(id);
const spoken = (name) => name.replaceAll("_", " ");
const traceType = (marks) => (marks > MOST_SVG_MARKS && hasWebGl() ? "scattergl" : "scatter");
const extent = (values) => values.reduce(([a, b], x) => [Math.min(a, x), Math.max(b, x)], [Infinity, -Infinity]);

// Plotly reads tags in any text that it shows.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

// Children that are strings become text nodes, and never markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const FORMATS = {
  large: new Intl.NumberFormat("en", { maximumFractionDigits: 0 }),
  usual: new Intl.NumberFormat("en", { maximumFractionDigits: 2 }),
  small: new Intl.NumberFormat("en", { maximumSignificantDigits: 4 }),
};

function figure(value) {
  if (typeof value !== "number") return String(value ?? "");
  const size = Math.abs(value);
  return FORMATS[size >= 1e5 ? "large" : size >= 10 ? "usual" : "small"].format(value + 0);
}

function table(header, rows) {
  const isNumber = header.map((_, column) => rows.some((row) => typeof row[column] === "number"));
  const isExact = header.map((title) => ["latitude", "longitude", "x", "y"].includes(title));
  const cells = (tag, values) => values.map((value, column) => element(
    tag, { className: isNumber[column] ? "number" : "" }, isExact[column] ? String(value) : figure(value)));
  return element("table", {},
    element("thead", {}, element("tr", {}, ...cells("th", header))),
    element("tbody", {}, ...rows.map((row) => element("tr", {}, ...cells("td", row)))));
}

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function axis(title, more = {}) {
  const style = { exponentformat: "none", separatethousands: true, automargin: true, zeroline: false };
  return { title: { text: plain(title), standoff: 14 }, gridcolor: "#eceff3", ...style, ...more };
}

function plot(target, traces, layout, options = {}) {
  const base = {
    margin: { l: 10, r: 10, t: 24, b: 10 },
    font: { family: "system-ui, sans-serif", color: INK },
    hovermode: "closest",
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  };
  const buttons = [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]];
  const config = { responsive: true, displaylogo: false, typesetMath: false, modeBarButtons: buttons };
  return Plotly.react(target, traces, { ...base, ...layout }, { ...config, ...options });
}
