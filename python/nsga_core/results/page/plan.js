const ROWS_AT_A_TIME = 300;
const sharedPlaces = content.places && unpack(content.places);

function drawChart(target, { periods, bars, series }) {
  const ticks = periods.map((_, n) => n).filter((n) => n % Math.ceil(periods.length / 15) === 0);
  const xaxis = axis("", { tickvals: ticks, ticktext: ticks.map((n) => plain(periods[n])), range: [-0.6, periods.length - 0.4] });
  if (!bars.length) {
    const traces = Object.entries(series).map(([name, y]) => ({ type: "bar", name: plain(name), y, marker: { color: seriesColor(name) } }));
    target.style.height = "320px";
    return plot(target, traces, { xaxis, yaxis: axis(""), barmode: "stack", showlegend: true });
  }
  const rows = [...new Set(bars.map(({ row }) => row))];
  const traces = [...new Set(bars.map((bar) => bar.series))].map((name) => {
    const own = bars.filter((bar) => bar.series === name);
    return {
      type: "bar", orientation: "h", name: plain(name), marker: { color: seriesColor(name) }, hoverinfo: "name",
      y: own.map(({ row }) => rows.indexOf(row)), base: own.map(({ start }) => start - 0.5), x: own.map(({ start, end }) => end - start),
    };
  });
  target.style.height = `${110 + 22 * rows.length}px`;
  const yaxis = axis("", { tickvals: rows.map((_, n) => n), ticktext: rows.map(plain), autorange: "reversed" });
  return plot(target, traces, { xaxis, yaxis, barmode: "overlay", showlegend: true });
}

// The same in every chart and plan.
const seriesColors = new Map([["being built", PALE]]);
function seriesColor(name) {
  if (!seriesColors.has(name)) seriesColors.set(name, PALETTE[(seriesColors.size - 1) % PALETTE.length]);
  return seriesColors.get(name);
}

// A long table gets its rows as they are asked for.
function foldedTable({ name, header, columns }, groupBy, group, open) {
  const groups = group === null ? undefined : columns[header.indexOf(groupBy)];
  const rows = columns[0].map((_, n) => n).filter((n) => !groups || String(groups[n]) === group);
  const body = element("div", { className: "scroll" });
  const show = (count) => {
    const more = element("button", { onclick: () => show(count * 4) }, "Show more rows");
    const cells = rows.slice(0, count).map((n) => columns.map((column) => column[n]));
    body.replaceChildren(table(header.map(spoken), cells), ...(count < rows.length ? [more] : []));
  };
  const title = `${spoken(name)} (${figure(rows.length)} row${rows.length === 1 ? "" : "s"})`;
  const folded = element("details", { open: open || (Boolean(groups) && groupBy === "route") }, element("summary", {}, title), body);
  folded.ontoggle = () => folded.open && !body.firstChild && show(ROWS_AT_A_TIME);
  return folded;
}

function clear(panel) {
  panel.querySelectorAll(".figure").forEach(Plotly.purge);
  panel.replaceChildren();
}

async function drawPlan(panel, row, group = null) {
  const turn = (panel.turn = Symbol());
  const packed = row === PRESENT ? content.present.plan : content.plans?.[row];
  const [plan, places] = packed ? await Promise.all([unpack(packed), sharedPlaces]) : [];
  if (panel.turn !== turn) return; // the reader has chosen another meanwhile
  clear(panel);
  const heading = element("h2", {}, labelOf(row));
  const remark = (text, className = "hint") => panel.append(element("p", { className }, text));
  panel.append(heading);
  if (row === PRESENT) content.present.faults.forEach((fault) => remark(`Infeasible: ${fault}.`, "warning"));
  else if (!content.feasible[row]) remark("This one is infeasible.", "warning");
  if (!plan) {
    if (content.plans) remark("The page had no room for this plan. It is in the results folder.");
    const others = content.others.map(([title, cells]) => [title, cells[row]]);
    if (others.length) panel.append(table(["column", "value"], others));
    return;
  }
  const groups = [...new Set(plan.diagrams.flatMap(({ paths }) => paths.map((path) => path[1])))].filter(Boolean);
  if (groups.length > 1) {
    const options = groups.map((value) => element("option", { value, selected: value === group }, `${plan.groupBy} ${value}`));
    const onchange = ({ target }) => drawPlan(panel, row, target.value || null);
    heading.append(element("select", { onchange, ariaLabel: plan.groupBy }, element("option", { value: "" }, `all ${plan.groupBy}s`), ...options));
  }
  const frame = ({ title }) => {
    panel.append(element("h3", {}, title), element("div", { className: "figure" }));
    return panel.lastChild;
  };
  const drawn = [
    ...plan.diagrams.map((diagram) => drawDiagram(frame(diagram), diagram, places[diagram.title], plan.groupBy, group)),
    ...plan.charts.map((chart) => drawChart(frame(chart), chart)),
  ];
  if (plan.diagrams.some(({ title }) => places[title].space === "globe")) byId("streets-label").hidden = false;
  panel.append(...plan.tables.map((each, n) => foldedTable(each, plan.groupBy, group, n === 0)));
  for (const name of plan.leftOut) remark(`The page had no room for this plan's ${name}. Its workbook has them.`);
  await Promise.all(drawn);
}
