const criteria = content.objectives.map((name, column) => {
  const [low, high] = extent(content.values.map((values) => values[column]));
  const up = content.maximize[column];
  return { name, column, low, high, up, sense: up ? "higher is better" : "lower is better", limit: null, weight: 5 };
});

function isWithinLimits(row) {
  const values = content.values[row];
  return content.feasible[row] && criteria.every(
    ({ column, limit, up }) => limit === null || (up ? values[column] >= limit : values[column] <= limit));
}

// The rows within the limits, best first, by TOPSIS as `pick` does it.
function ranking() {
  const rows = content.values.map((_, row) => row).filter(isWithinLimits);
  const hasWeights = criteria.some(({ weight }) => weight > 0);
  const columns = criteria.map(({ column, up, weight, low, high }) => {
    const scale = Math.max(Math.abs(low), Math.abs(high)) || 1;
    const gains = rows.map((row) => (content.values[row][column] / scale) * (up ? 1 : -1));
    const norm = Math.sqrt(gains.reduce((sum, gain) => sum + gain * gain, 0)) || 1;
    const scaled = gains.map((gain) => (gain / norm) * (hasWeights ? weight : 1));
    return { gains, scaled, ends: extent(scaled) };
  });
  const distance = (n, end) => Math.hypot(...columns.map(({ scaled, ends }) => scaled[n] - ends[end]));
  const scored = rows.map((row, n) => {
    const [worst, best] = [distance(n, 0), distance(n, 1)];
    const total = columns.reduce((sum, { gains }) => sum + gains[n], 0);
    return { row, score: worst + best ? worst / (worst + best) : 1, total };
  });
  // An objective without weight still breaks ties.
  return scored.sort((a, b) => b.score - a.score || b.total - a.total);
}

function criterionControls(criterion, onChange) {
  const { name, low, high, up, sense } = criterion;
  const STEPS = 1000, loosest = up ? 0 : STEPS, bound = up ? "at least" : "at most";
  const input = (ariaLabel, properties) => element("input", { ariaLabel, ...properties });
  const slider = input(`${name} ${bound}`, { type: "range", max: STEPS, value: loosest, className: "limit-slider" });
  const number = input(`${name} ${bound}`, { type: "number", step: "any", placeholder: "no limit", className: "limit" });
  const weight = input(`weight of ${name}`, { type: "range", max: 10, value: criterion.weight, className: "weight" });
  const shownWeight = element("span", {}, weight.value);
  slider.oninput = () => {
    const step = Number(slider.value);
    const digits = Math.min(Math.max(3 - Math.floor(Math.log10(high - low || 1)), 0), 100);
    const between = Number((low + ((high - low) * step) / STEPS).toFixed(digits));
    criterion.limit = step === loosest ? null : step === 0 ? low : step === STEPS ? high : between;
    number.value = criterion.limit ?? "";
    onChange();
  };
  number.oninput = () => {
    criterion.limit = number.value === "" ? null : Number(number.value);
    slider.value = criterion.limit === null ? loosest : (STEPS * (criterion.limit - low)) / (high - low || 1);
    onChange();
  };
  weight.oninput = () => {
    criterion.weight = Number((shownWeight.textContent = weight.value));
    onChange();
  };
  return element("div", { className: "criterion" },
    element("b", {}, `${name} `, element("small", {}, `${figure(low)} to ${figure(high)}, ${sense}`)),
    element("span", {}, bound), slider, number, element("span", {}, "weight"), weight, shownWeight);
}
