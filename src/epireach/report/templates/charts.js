// The charts, as SVG at the width that they have, so that their text can be read on a phone.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"];
const DASHES = ["", "7 3", "2 3", "9 3 2 3", "4 4", "12 4"];
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;
// Where the colours do not suffice, the chosen variant stands beside the baseline alone.
const shownVariants = () => variantNames.length <= COLOURS.length ? variantNames.map((_, i) => i) : [...new Set([0, chooser.selectedIndex])];
function lineOf(variant) {
  const number = shownVariants().indexOf(variant);
  return { fill: "none", stroke: COLOURS[number], "stroke-dasharray": DASHES[number], "stroke-width": variant === chooser.selectedIndex ? 2.5 : 1.5 };
}

function shape(parent, tag, attributes, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return Object.assign(element, { textContent: text });
}

function roundTicks(top, count, write) {
  const power = 10 ** Math.floor(Math.log10(top / count)), step = power * [1, 2, 5, 10].find(k => k * power * count >= top);
  return Array.from({ length: Math.floor(top / step + 1e-9) + 1 }, (_, i) => [i * step, write(i * step)]);
}

function dayTicks(last, count) {
  if (!data.start) return roundTicks(last, count, days);
  if (last < 90) return roundTicks(Math.max(last, count), count, day => time(day).replace(/ \d+$/, ""));
  const start = dateOf(0), ticks = [], every = [1, 2, 3, 6].find(k => k * 30 * count >= last) ?? 12 * Math.ceil(last / 365 / count);
  for (let month = 0; ; month += every) {
    const date = new Date(Date.UTC(start.getUTCFullYear(), month, 1)), day = (date - start) / DAY;
    if (day > last) return ticks;
    if (day >= 0) ticks.push([day, MONTHS[month % 12] + (ticks.length && month % 12 ? "" : ` ${date.getUTCFullYear()}`)]);
  }
}

// Draws the axes, and gives the layer for the data and the function that places a point on it.
function axes(box, title, [left, right], top, xTicks, xLabel, writeY) {
  box.replaceChildren();
  add(box, "h3", title);
  const width = box.clientWidth, height = 230, [west, east, north, south] = [44, width - 16, 8, height - (xLabel ? 38 : 22)];
  const svg = shape(box, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title });
  const x = value => (value - left) / (right - left) * (east - west), y = value => (1 - value / top) * (south - north);
  for (const [value, text] of roundTicks(top, 5, writeY)) {
    shape(svg, "path", { d: `M${west},${north + y(value)}H${east}`, stroke: value ? "#e8e8e8" : "#777" });
    shape(svg, "text", { x: west - 5, y: north + y(value) + 4, "text-anchor": "end" }, text);
  }
  for (const [value, text] of xTicks(Math.floor(width / 70)).filter(([value]) => value <= right)) {
    shape(svg, "path", { d: `M${west + x(value)},${south}v4`, stroke: "#777" });
    shape(svg, "text", { x: west + x(value), y: south + 17, "text-anchor": "middle" }, text);
  }
  shape(svg, "text", { x: (west + east) / 2, y: height - 4, "text-anchor": "middle" }, xLabel);
  const layer = shape(svg, "svg", { x: west, y: north, width: east - west, height: south - north + 1 });
  return [layer, (a, b) => `${x(a).toFixed(1)},${y(b).toFixed(1)}`];
}

const highest = values => values.reduce((most, value) => Math.max(most, value), 0);

function drawCurves(box, chart) {
  // One scale for all variants, so that they can be compared.
  const top = 1.04 * highest(chart.variants.flatMap(({ p95, runs = [], peaks = [] }) => [p95, ...runs, peaks.map(peak => peak[1])].map(highest))) || 1;
  const [layer, at] = axes(box, chart.title, [0, chart.last], top, count => dayTicks(chart.last, count), data.start ? "" : "Day", compact);
  const line = (band, values) => values.map((value, i) => at(band.day[i], value));
  const own = chart.variants[chooser.selectedIndex], { stroke } = lineOf(chooser.selectedIndex);
  shape(layer, "polygon", { class: "band", points: [...line(own, own.p05), ...line(own, own.p95).reverse()].join(" "), fill: stroke, opacity: 0.16 });
  for (const run of own.runs ?? []) shape(layer, "polyline", { class: "run", points: line(own, run).join(" "), fill: "none", stroke, "stroke-width": 0.6, opacity: 0.6 });
  for (const peak of own.peaks ?? []) shape(layer, "path", { class: "peak", d: `M${at(...peak)}h0`, stroke, "stroke-width": 4, "stroke-linecap": "round", opacity: 0.55 });
  for (const variant of shownVariants()) {
    shape(layer, "polyline", { class: "median", points: line(chart.variants[variant], chart.variants[variant].p50).join(" "), ...lineOf(variant) });
  }
}

function drawSizes(box) {
  const bins = data.sizes.map(({ low, high, share }) => share.map((part, i) => [Math.log10(low[i] || 0.75), Math.log10(high[i]), part]));
  const used = bins.flat().filter(bin => bin[2]);
  const [left, right] = [Math.floor(Math.min(...used.map(bin => bin[0]))), Math.ceil(highest(used.map(bin => bin[1])))];
  const ticks = count => Array.from({ length: right - left + 1 }, (_, i) => [left + i, compact(10 ** (left + i))])
    .filter((_, i) => i % Math.ceil((right - left) / count) === 0);
  const top = 1.04 * highest(used.map(bin => bin[2]));
  const [layer, at] = axes(box, "Share of all runs, by their size", [left, right], top, ticks, "Infections in the whole run", percent);
  for (const variant of shownVariants()) {
    const steps = bins[variant].flatMap(([low, high, share]) => [at(low, share), at(high, share)]);
    shape(layer, "polyline", { points: [at(bins[variant][0][0], 0), ...steps, at(bins[variant].at(-1)[1], 0)].join(" "), ...lineOf(variant) });
  }
}

function drawKey() {
  byId("key").replaceChildren();
  for (const variant of variantNames.length > 1 ? shownVariants() : []) {
    const item = add(byId("key"), "button");
    item.setAttribute("aria-pressed", variant === chooser.selectedIndex);
    shape(shape(item, "svg", { width: 30, height: 10 }), "path", { d: "M0,5h26", ...lineOf(variant) });
    item.append(variantNames[variant]);
    item.onclick = () => {
      chooser.selectedIndex = variant;
      chooser.dispatchEvent(new Event("change"));
      byId("key").querySelector("[aria-pressed=true]").focus();
    };
  }
}

// The chosen group's charts of the chosen kind, from the daily series.
function seriesCharts() {
  const [group, kind] = ["group", "shown"].map(id => byId(id)?.selectedIndex ?? 0);
  const charts = data.series?.groups[group][kind] ?? [];
  const withDays = band => ({ day: band.p50.length ? data.series.day : [], ...band });
  return charts.map(chart => ({ ...chart, last: data.series.last, variants: chart.variants.map(withDays) }));
}

function drawCharts() {
  const isWhole = !byId("group")?.selectedIndex && !byId("shown")?.selectedIndex;
  const charts = [...seriesCharts(), ...isWhole ? data.charts : []], hasSizes = isWhole && data.sizes;
  drawKey();
  byId("charts").replaceChildren();
  const boxes = [...charts, ...hasSizes ? [null] : []].map(chart => [add(byId("charts"), "div"), chart]);
  for (const [box, chart] of boxes) chart ? drawCurves(box, chart) : drawSizes(box);
}

for (const id of ["group", "shown"]) byId(id)?.addEventListener("change", drawCharts);
keepDrawn(byId("charts"), drawCharts);
