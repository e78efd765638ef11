const MOST_NAMES = 45, MOST_AMOUNTS = 40, MOST_NUMBERS = 80, WIDTHS = 6;
const SYMBOLS = ["circle", "square", "triangle-up", "diamond"];

// On the globe: Web Mercator, in which the world is a square of side 1, as map tiles have it.
function projected({ points, space }) {
  if (space !== "globe") return points;
  const north = (latitude) => Math.asinh(Math.tan((Math.max(-85, Math.min(85, latitude)) * Math.PI) / 180));
  const first = points[0][0];
  const east = (longitude) => longitude - 360 * Math.round((longitude - first) / 360);
  return points.map(([longitude, latitude]) => [east(longitude) / 360, north(latitude) / (2 * Math.PI)]);
}

const coordinates = (spots) => ({ x: spots.map((spot) => spot?.[0] ?? null), y: spots.map((spot) => spot?.[1] ?? null) });
const between = (a, b, share) => [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
const trace = (spots, more) => ({ type: "scatter", showlegend: false, hoverinfo: "skip", ...coordinates(spots), ...more });

// One trace for many lines, since Plotly slows down with the number of traces.
const lines = (paths, at, line, more) => trace(
  paths.flatMap(({ stops }) => [...stops.map((place) => at[place]), null]), { mode: "lines", line, ...more });

function routeTraces(routes, at, groupBy) {
  const isCrowded = routes.length > MOST_NUMBERS;
  const traces = PALETTE.map((color) => lines(
    routes.filter((route) => route.color === color), at, { color, width: isCrowded ? 0.8 : 2 }));
  if (isCrowded) return traces;
  const legs = routes.flatMap(({ stops, color }) => stops.slice(1)
    .map((place, n) => ({ from: at[stops[n]], to: at[place], color }))
    .map((leg) => ({ ...leg, dx: leg.to[0] - leg.from[0], dy: leg.to[1] - leg.from[1] }))
    .filter(({ dx, dy }) => dx || dy)
    .sort((a, b) => Math.hypot(b.dx, b.dy) - Math.hypot(a.dx, a.dy))
    .slice(0, routes.length > 1 ? 4 : 40));
  const angle = legs.map(({ dx, dy }) => (Math.atan2(dx, dy) * 180) / Math.PI);
  const farthest = ({ stops }) => stops.slice(1, -1).map((place) => at[place]).reduce((best, spot) => {
    const reach = ([x, y]) => Math.hypot(x - at[stops[0]][0], y - at[stops[0]][1]);
    return reach(spot) > reach(best) ? spot : best;
  }, at[stops[0]]);
  return [...traces,
    trace(legs.map(({ from, to }) => between(from, to, 0.45)),
      { mode: "markers", marker: { symbol: "arrow", size: 11, angle, color: legs.map(({ color }) => color) } }),
    trace(routes.map(farthest), {
      mode: "text", textposition: "bottom right", textfont: { size: 14, weight: 700, color: routes.map(({ color }) => color) },
      text: routes.map(({ group, label }) => plain(groupBy === "route" ? group : routes.length > 12 ? "" : label)),
    })];
}

// The largest flows come first, and get their amounts written where there is room.
function labelSpots(flows, at) {
  const room = [0.05, 0.035].map((share, c) => {
    const [low, high] = extent(at.map((spot) => spot[c]));
    return share * (high - low);
  });
  const taken = [];
  const isFree = (spot) => taken.every((other) => room.some((gap, c) => Math.abs(spot[c] - other[c]) > gap));
  const free = flows.map(({ stops }) => {
    const shares = taken.length < MOST_AMOUNTS ? [0.55, 0.7, 0.4, 0.25] : [];
    const spot = shares.map((share) => between(at[stops[0]], at[stops[1]], share)).find(isFree);
    if (spot) taken.push(spot);
    return spot;
  });
  return [flows.map(({ stops }, n) => free[n] ?? between(at[stops[0]], at[stops[1]], 0.5)), free];
}

// Flows between the same two places add up, over the periods that are shown.
function flowTraces(paths, at, names) {
  const sums = new Map();
  for (const { stops, label, amount } of paths) {
    const key = JSON.stringify([stops, label]);
    sums.set(key, { stops, label, amount: amount + (sums.get(key)?.amount ?? 0) });
  }
  const flows = [...sums.values()].sort((a, b) => b.amount - a.amount);
  const size = ({ amount }) => Math.ceil((WIDTHS * amount) / flows[0].amount);
  const [spots, isLabelled] = labelSpots(flows, at);
  const text = flows.map(({ stops, label, amount }) => plain(`${names[stops[0]]} to ${names[stops[1]]}: ${figure(amount)} ${label}`));
  const short = (amount) => figure(amount >= 100 ? Math.round(amount) : Number(amount.toPrecision(3)));
  return [
    ...Array.from({ length: WIDTHS }, (_, n) => lines(
      flows.filter((flow) => size(flow) === n + 1), at, { color: BLUE, width: 1 + 1.5 * n }, { opacity: 0.3 })),
    trace(spots, {
      mode: "text", textfont: { size: 11 }, hovertext: text, hoverinfo: "text",
      text: flows.map(({ amount }, n) => (isLabelled[n] ? short(amount) : " ")),
    })];
}

function placeTraces(places, at, inUse, visited) {
  const { names, kinds, space } = places, distinct = [...new Set(kinds)];
  return distinct.flatMap((kind, k) => {
    const all = names.map((_, place) => place).filter((place) => kinds[place] === kind);
    const isLayer = space === "layers", isDot = !isLayer && k === 0;
    const isUsed = (place) => place in inUse || visited.has(place);
    return [false, true].map((used) => {
      const members = all.filter((place) => isUsed(place) === used);
      const labels = members.map((place) => plain(inUse[place] ?? names[place]));
      const isNamed = (isDot ? used && visited.size <= 25 : used || all.length <= 12) && members.length <= MOST_NAMES;
      const color = !used ? PALE : isDot || isLayer || k === 1 ? INK : RED;
      const size = isDot ? Math.max(2.5, Math.min(7, 120 / Math.sqrt(all.length))) : all.length > MOST_NAMES ? 6 : 11;
      return trace(members.map((place) => at[place]), {
        type: traceType(members.length), mode: isNamed ? "markers+text" : "markers",
        name: plain(used ? kind : `${isDot ? "other" : "unused"} ${kind}`), showlegend: !isLayer && members.length > 0,
        text: labels, hoverinfo: "text", textposition: "top center", cliponaxis: false,
        textfont: { size: 11, color: used ? color : "#7c8794", shadow: "auto" },
        marker: { color, size, symbol: SYMBOLS[isLayer ? 0 : k % SYMBOLS.length] },
      });
    });
  });
}

function layerTitles({ kinds, points }) {
  return [...new Set(kinds)].map((kind) => {
    const [x, y] = points[kinds.indexOf(kind)];
    return { x, y, yshift: 34, text: `<b>${plain(kind)}</b>`, showarrow: false };
  });
}

async function drawDiagram(target, diagram, places, groupBy, group) {
  const at = (places.projected ??= projected(places));
  const all = diagram.paths.map(([stops, group, label, amount]) => ({ stops, group, label, amount }));
  const labels = new Map([...new Set(all.map(({ label }) => label))].map((label, n) => [label, n]));
  const paths = all.filter((path) => group === null || path.group === group);
  const routes = paths.filter(({ amount }) => amount === null)
    .map((route) => ({ ...route, color: PALETTE[labels.get(route.label) % PALETTE.length] }));
  const visited = new Set(paths.flatMap(({ stops }) => stops));
  const traces = [
    ...flowTraces(paths.filter(({ amount }) => amount !== null), at, places.names),
    ...placeTraces(places, at, diagram.inUse, visited),
  ];
  traces.unshift(...routeTraces(routes, at, groupBy));
  const isLayers = places.space === "layers", visible = places.space === "plane";
  const focus = group !== null && groupBy === "route" ? [...visited].map((place) => at[place]) : at;
  const range = (c) => {
    const [low, high] = extent(focus.map((spot) => spot[c])), margin = 0.08 * (high - low) || 1e-5;
    return [low - margin, high + (isLayers ? 1.6 : 1) * margin];
  };
  await plot(target, traces.filter(({ x }) => x.length), {
    xaxis: axis("", { visible, range: range(0) }),
    yaxis: axis("", { visible, range: range(1), scaleanchor: isLayers ? undefined : "x" }),
    annotations: isLayers ? layerTitles(places) : [], dragmode: "pan",
  });
  if (places.space === "globe") {
    target.classList.add("globe");
    target.on("plotly_relayout", (change) => "images" in change || drawStreets(target));
    await drawStreets(target);
  }
}

// Nothing is fetched unless the reader has turned the background on.
function drawStreets(target) {
  const { xaxis, yaxis, images = [] } = target.layout, tiles = [];
  if (byId("streets").checked) {
    const [[west, east], [south, north]] = [xaxis.range, yaxis.range];
    const zoom = Math.max(0, Math.min(18, Math.round(Math.log2(target.clientWidth / 256 / (east - west)))));
    const count = 2 ** zoom, index = (share) => Math.floor(share * count);
    for (let x = index(west + 0.5); x <= index(east + 0.5) && tiles.length < 100; x++) {
      for (let y = Math.max(index(0.5 - north), 0); y <= Math.min(index(0.5 - south), count - 1); y++) {
        const source = byId("tiles").value.replace("{z}", zoom).replace("{x}", ((x % count) + count) % count).replace("{y}", y);
        const square = { x: x / count - 0.5, y: 0.5 - y / count, sizex: 1 / count, sizey: 1 / count };
        tiles.push({ source, ...square, xref: "x", yref: "y", sizing: "stretch", layer: "below", opacity: 0.7 });
      }
    }
  }
  const credit = { text: "© OpenStreetMap contributors", xref: "paper", yref: "paper", x: 1, y: 0, showarrow: false, bgcolor: "white" };
  if (tiles.length || images.length) return Plotly.relayout(target, { images: tiles, annotations: tiles.length ? [credit] : [] });
}
