// The map, its slider and its zoom.
const map = byId("map"), slider = byId("day"), player = byId("play"), pen = map.getContext("2d");
const [west, south, east, north] = data.map.frame, points = data.map.points;
const squeeze = Math.max(Math.cos((south + north) / 2 * Math.PI / 180), 0.2);
const located = rows.filter(row => points[row]);
const ORIGIN = "#d55e00", LAND = "#f4f3ee", PLAY_SECONDS = 10;

const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [240, 220, 37]];
function colour(share) {
  const at = 4 * Math.min(Math.max(share, 0), 0.9999), [from, to] = VIRIDIS.slice(Math.floor(at));
  return `rgb(${from.map((channel, i) => channel + (to[i] - channel) * (at % 1))})`;
}

const shapes = data.map.shapes.map(({ row, rings }) => {
  const path = new Path2D();
  for (const steps of rings) {
    for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) path[i ? "lineTo" : "moveTo"](x += steps[i], y += steps[i + 1]);
    path.closePath();
  }
  return { row, path };
});
const areas = new Map(shapes.filter(({ row }) => row >= 0).map(({ row, path }) => [row, path]));

// One scale for all variants, so that they can be compared.
const medians = data.variants.flatMap(variant => variant[`${data.prefix}p50`]).filter(day => day > 0).sort((a, b) => a - b);
const [firstDay, lastDay] = [0.005, 0.99].map(share => medians[Math.floor(share * medians.length)] ?? 0);
slider.max = Math.ceil(medians.at(-1) ?? data.days);
slider.value = slider.max;
byId("first-day").textContent = when(Math.floor(firstDay));
byId("last-day").textContent = when(Math.ceil(lastDay));

let zoom = 1, view;
function fitView() {
  const width = map.parentElement.clientWidth, wide = (east - west) * squeeze, tall = north - south;
  const margin = located.length <= 30 && !areas.size ? 50 : 12;
  const height = Math.round(Math.min(Math.max((width - 2 * margin) * tall / wide + 2 * margin, 0.4 * width, 200), 560, 1.3 * width));
  const scale = zoom * Math.min((width - 2 * margin) / wide, (height - 2 * margin) / tall);
  const [x, y] = zoom > 1 && points[picked] || [(west + east) / 2, (south + north) / 2];
  view = { width, height, a: scale * squeeze, d: -scale, e: width / 2 - x * scale * squeeze, f: height / 2 + y * scale };
  Object.assign(map, { width: 2 * width, height: 2 * height });
  const matrix = new DOMMatrix([view.a * data.map.cell, 0, 0, view.d * data.map.cell, view.e, view.f]);
  view.shapes = shapes.map(({ row, path }) => {
    const fitted = new Path2D();
    fitted.addPath(path, matrix);
    return { row, path: fitted };
  });
}
const pixel = row => [view.a * points[row][0] + view.e, view.d * points[row][1] + view.f];

// How a place looks on the slider's day: reached, perhaps reached, not reached, or not known.
function look(table, row, today) {
  const [chance, early, median] = ["probability", "p05", "p50"].map(key => table[data.prefix + key][row]);
  if (chance === null) return { isUnknown: true };
  if (median === null || early > today) return {};
  const fill = data.origins.includes(row) ? ORIGIN : colour((median - firstDay) / (lastDay - firstDay || 1));
  return { fill, isReached: median <= today && chance >= data.likely };
}

function paint(path, { fill, isReached }, rule) {
  if (!fill) return;
  pen.globalAlpha = isReached ? 1 : 0.25;
  pen.fillStyle = fill;
  pen.fill(path, rule);
  pen.globalAlpha = 1;
}

function outline(path, style, width) {
  Object.assign(pen, { strokeStyle: style, lineWidth: width });
  pen.stroke(path);
}

function dot(row, radius) {
  const path = new Path2D();
  path.arc(...pixel(row), radius, 0, 2 * Math.PI);
  return path;
}

const largest = located.reduce((most, row) => Math.max(most, places.population[row]), 1);
function radiusOf(row) {
  const usual = Math.min(9, view.width * Math.sqrt(zoom) / 7 / Math.sqrt(located.length));
  return Math.max(usual * (0.55 + 1.3 * Math.sqrt(places.population[row] / largest)), data.origins.includes(row) ? 4 : 1);
}

// Names that would cover an earlier one are left out.
function drawNames(named) {
  const taken = [];
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", strokeStyle: "#fff", lineWidth: 3, fillStyle: "#222" });
  for (const row of new Set(named.filter(row => points[row]))) {
    const text = places.name?.[row] || places.place[row], half = Math.min(pen.measureText(text).width, 140) / 2;
    const [at, below] = pixel(row), x = Math.min(Math.max(at, half), view.width - half), y = below - (areas.has(row) ? 3 : radiusOf(row)) - 5;
    if (at < 0 || at > view.width || taken.some(box => Math.abs(box.x - x) < box.half + half + 2 && Math.abs(box.y - y) < 13)) continue;
    taken.push({ x, y, half });
    pen.strokeText(text, x, y, 140);
    pen.fillText(text, x, y, 140);
  }
}

function drawRoutes(routes) {
  const [x, y] = pixel(picked), own = view.shapes.find(({ row }) => row === picked);
  for (const { source, share } of routes.filter(({ source }) => points[source])) {
    const [u, v] = pixel(source), arc = new Path2D(), bend = u < x ? 0.2 : -0.2;
    arc.moveTo(u, v);
    arc.quadraticCurveTo((u + x) / 2 + bend * (y - v), (v + y) / 2 - bend * (x - u), x, y);
    outline(arc, "#fff", 3 + 4 * share);
    outline(arc, "#b3003c", 1 + 4 * share);
  }
  outline(own ? own.path : dot(picked, radiusOf(picked) + 2), "#b3003c", 2);
}

function drawMap() {
  const table = current(), today = Number(slider.value), looks = rows.map(row => look(table, row, today));
  pen.setTransform(2, 0, 0, 2, 0, 0);
  Object.assign(pen, { fillStyle: data.map.has_countries ? "#e3edf4" : "#fafbfc", lineJoin: "round", lineCap: "round" });
  pen.fillRect(0, 0, view.width, view.height);
  for (const { row, path } of view.shapes) {
    paint(path, { fill: LAND, isReached: true }, "evenodd");
    if (row >= 0) paint(path, looks[row], "evenodd");
    outline(path, "#b4b4ae", 0.6);
  }
  for (const row of [...located].reverse()) {
    const [x, y] = pixel(row), radius = radiusOf(row);
    if (looks[row].isUnknown) outline(new Path2D(`M${x - 2},${y - 2}l4,4m0,-4l-4,4`), "#444", 1);
    else if (areas.has(row)) continue;
    else if (looks[row].fill) paint(dot(row, radius), looks[row]);
    else outline(dot(row, radius), "#999", 0.5);
  }
  const routes = points[picked] ? routesTo(picked) : [];
  if (points[picked]) drawRoutes(routes);
  drawNames([picked, ...routes.map(({ source }) => source), ...data.origins.slice(0, 10), ...located.length <= 30 ? located : []]);
  const words = `${when(today)}: ${whole(looks.filter(({ isReached }) => isReached).length)} of ${counted(rows.length, "place")}`;
  byId("today").textContent = words[0].toUpperCase() + words.slice(1);
  slider.setAttribute("aria-valuetext", words);
}
const refitMap = () => (fitView(), drawMap());

function placeAt({ offsetX: x, offsetY: y }) {
  // The test is in the canvas's own pixels.
  const area = view.shapes.find(({ row, path }) => row >= 0 && pen.isPointInPath(path, 2 * x, 2 * y, "evenodd"));
  const distance = row => Math.hypot(pixel(row)[0] - x, pixel(row)[1] - y);
  return area?.row ?? located.reduce((nearest, row) => distance(row) < distance(nearest) ? row : nearest);
}

let timer = null;
function play(isOn) {
  clearInterval(timer);
  timer = null;
  player.textContent = isOn ? "Pause" : "Play";
  if (!isOn) return;
  const last = Number(slider.max), step = Math.ceil(last / PLAY_SECONDS / 20);
  if (Number(slider.value) === last) slider.value = 0;
  drawMap();
  timer = setInterval(() => {
    slider.value = Number(slider.value) + step;
    drawMap();
    if (Number(slider.value) === last) play(false);
  }, Math.min(1000 * PLAY_SECONDS * step / last, 500));
}

player.onclick = () => play(timer === null);
slider.oninput = () => (play(false), drawMap());
map.onclick = event => pick(placeAt(event));
map.onpointermove = event => map.title = label(placeAt(event));
map.onkeydown = event => {
  const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  pick(((picked ?? (step > 0 ? -1 : 0)) + step + rows.length) % rows.length);
};
for (const [id, factor] of [["zoom-in", 2], ["zoom-out", 0.5]]) {
  byId(id).onclick = () => (zoom = Math.min(Math.max(zoom * factor, 1), 64), refitMap());
}
document.addEventListener("pick", refitMap);
keepDrawn(map.parentElement, refitMap);
