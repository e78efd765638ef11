const SHORTLIST = 5;
const state = { ranked: [], shown: null, other: null };

function drawShortlist() {
  const best = state.ranked.slice(0, SHORTLIST);
  const list = table(["", ...content.objectives, "score"], best.map(({ row, score }) => [labelOf(row), ...valuesOf(row), score]));
  [...list.tBodies[0].rows].forEach((line, n) => {
    const choose = () => show({ shown: best[n].row });
    const className = best[n].row === state.shown ? "selected" : "";
    Object.assign(line, { className, tabIndex: 0, onclick: choose, onkeydown: ({ key }) => key === "Enter" && choose() });
  });
  byId("shortlist").replaceChildren(best.length ? list : "Nothing is within these limits.");
  const noun = content.plans ? "plans" : "points";
  const advice = best.length ? ` Recommended: ${labelOf(best[0].row)}.` : "";
  byId("summary").textContent = `${figure(state.ranked.length)} of ${figure(content.values.length)} ${noun} are within the limits.${advice}`;
}

function drawValues() {
  const { shown, other } = state;
  const rows = criteria.map(({ name, column, up }) => {
    const value = valuesOf(shown)[column];
    if (other === null) return [name, value];
    const base = valuesOf(other)[column], change = value - base;
    const share = base ? `${Math.abs((100 * change) / base).toFixed(1)} % ` : "";
    const isSame = Math.abs(change) <= 1e-9 * Math.abs(base);
    return [name, value, base, isSame ? 0 : change, isSame ? "the same" : share + (change > 0 === up ? "better" : "worse")];
  });
  const header = ["objective", labelOf(shown), ...(other === null ? [] : [labelOf(other), "difference", ""])];
  byId("values").replaceChildren(table(header, rows));
}

async function show(change) {
  const wasAlone = state.other === null;
  Object.assign(state, change);
  const isAlone = state.other === null;
  byId("other").hidden = byId("alone").hidden = isAlone;
  if (isAlone) clear(byId("other"));
  drawShortlist();
  drawValues();
  await Promise.all([
    drawFront(state),
    ("shown" in change || isAlone !== wasAlone) && drawPlan(byId("shown"), state.shown),
    "other" in change && !isAlone && drawPlan(byId("other"), state.other),
  ]);
}

// The plan follows the recommendation once a slider has come to rest.
let settling;
function decide() {
  state.ranked = ranking();
  drawShortlist();
  drawFront(state);
  clearTimeout(settling);
  const best = state.ranked[0]?.row;
  if (best !== undefined && best !== state.shown) settling = setTimeout(() => show({ shown: best }), 200);
}

function resetCriteria() {
  criteria.forEach((criterion) => Object.assign(criterion, { limit: null, weight: 5 }));
  byId("criteria").replaceChildren(...criteria.map((criterion) => criterionControls(criterion, decide)));
}

async function start() {
  ["across", "up", "colour"].forEach((id, n) => {
    const options = criteria.map(({ name, column }) => element("option", { value: column }, name));
    byId(id).append(...(id === "colour" ? [element("option", { value: criteria.length }, "none")] : []), ...options);
    byId(id).value = Math.min(n, id === "colour" ? criteria.length : criteria.length - 1);
  });
  byId("form").value = criteria.length > 3 ? "parallel" : "scatter";
  for (const id of ["form", "across", "up", "colour"]) byId(id).onchange = () => drawFront(state);
  byId("reset").onclick = () => { resetCriteria(); decide(); };
  byId("keep").onclick = () => show({ other: state.shown });
  byId("alone").onclick = () => show({ other: null });
  byId("print").onclick = () => window.print();
  Object.assign(byId("with-present"), { hidden: !content.present, onclick: () => show({ other: PRESENT }) });
  byId("streets").onchange = byId("tiles").onchange = () => {
    byId("tiles-label").hidden = !byId("streets").checked;
    document.querySelectorAll(".globe").forEach(drawStreets);
  };
  resetCriteria();
  state.ranked = ranking();
  await show({ shown: state.ranked[0]?.row ?? 0 });
  byId("front").on("plotly_click", ({ points }) => {
    clearTimeout(settling);
    show({ shown: points[0].customdata });
  });
  document.body.dataset.ready = "true";
}

start();
