"use strict";
// The table and the map of a scenario's page. Users' text only ever goes into textContent.
const data = JSON.parse(document.getElementById("data").textContent);
const places = data.places;
const [chooser, search, map] = ["variant", "search", "map"].map(id => document.getElementById(id));
const MAX_ROWS = 3000;
const fold = text => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
const rows = places.place.map((_, row) => row);
const searchable = rows.map(row => fold([places.place, places.name, places.country].map(c => c?.[row]).join("\n")));
const label = row => places.name?.[row] && places.name[row] !== places.place[row]
  ? `${places.name[row]} (${places.place[row]})` : places.place[row];

const plain = value => value;
const whole = value => value.toLocaleString("en");
const days = value => String(Math.round(value * 10) / 10 + 0).replace("-", "−");
const percent = share => share > 0 && share < 0.0005 ? "<0.1%" : share < 1 && share > 0.9995 ? ">99.9%"
  : `${Math.round(share * 1000) / 10}%`;
// The heading, the column, how it is written, and the columns of its range.
const COLUMNS = [
  ["Place", "place", plain], ["Name", "name", plain], ["Country", "country", plain], ["People", "population", whole],
  ["Chance of arrival", "probability", percent, "probability_low", "probability_high"],
  ["Mean day", "mean_day", days, "p05", "p95"],
  ["Delay (days)", "delay_days", days, "delay_days_low", "delay_days_high"],
  ["Attack ratio", "attack_ratio", percent],
  ["Forecast chance", "forecast_probability", percent],
  ["Forecast mean day", "forecast_mean_day", days, "forecast_p05", "forecast_p95"],
];
let sorting = { key: `${data.prefix}mean_day`, sign: 1 };

const current = () => ({ ...places, ...data.variants[chooser.selectedIndex] });
const add = (parent, tag, text = "") => Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });

function matchingRows(table) {
  const wanted = fold(search.value.trim()), values = table[sorting.key];
  const compare = typeof values[0] === "string" ? new Intl.Collator("en").compare : (a, b) => a - b;
  return rows.filter(row => searchable[row].includes(wanted)).sort((a, b) =>
    (values[a] === null) - (values[b] === null) || sorting.sign * compare(values[a], values[b]));
}

function drawTable() {
  const table = current(), found = matchingRows(table);
  const columns = COLUMNS.filter(([, key]) => key in table && (key !== "delay_days" || chooser.selectedIndex));
  const head = document.createElement("tr"), body = document.createDocumentFragment();
  for (const [heading, key, write] of columns) {
    const cell = add(head, "th");
    cell.className = write === plain ? "" : "figure";
    if (key === sorting.key) cell.setAttribute("aria-sort", sorting.sign > 0 ? "ascending" : "descending");
    add(cell, "button", heading);
    cell.onclick = () => {
      sorting = { key, sign: key === sorting.key ? -sorting.sign : 1 };
      drawTable();
      document.querySelector("#places [aria-sort] button").focus();
    };
  }
  for (const row of found.slice(0, MAX_ROWS)) {
    const line = add(body, "tr");
    for (const [, key, write, low, high] of columns) {
      const value = table[key][row], isUnknown = key === "forecast_probability" && value === null;
      const cell = add(line, "td", isUnknown ? "out of range" : value === null ? "–" : write(value));
      cell.className = write === plain ? "" : "figure";
      if (low && table[low][row] !== table[high][row]) add(cell, "small", `${write(table[low][row])} to ${write(table[high][row])}`);
    }
  }
  document.querySelector("#places thead").replaceChildren(head);
  document.querySelector("#places tbody").replaceChildren(body);
  document.getElementById("count").textContent = `${whole(found.length)} of ${whole(rows.length)} places`
    + (found.length > MAX_ROWS ? `; the first ${whole(MAX_ROWS)} are shown` : "");
}

const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [240, 220, 37]];
function colour(share) {
  const at = 4 * Math.min(Math.max(share, 0), 0.9999), [from, to] = VIRIDIS.slice(Math.floor(at));
  return `rgb(${from.map((channel, i) => channel + (to[i] - channel) * (at % 1))})`;
}

function mapPoints() {
  const located = rows.filter(row => places.latitude[row] !== null && places.longitude[row] !== null);
  const range = values => located.reduce(([low, high], row) => [Math.min(low, values[row]), Math.max(high, values[row])], [Infinity, -Infinity]);
  const [south, north] = range(places.latitude), [west, east] = range(places.longitude);
  const squeeze = Math.cos((south + north) / 2 * Math.PI / 180);
  const scale = Math.min(1700 / ((east - west) * squeeze || 1), 740 / (north - south || 1));
  return located.map(row => ({
    row,
    x: 1000 + (places.longitude[row] - (west + east) / 2) * squeeze * scale,
    y: 410 - (places.latitude[row] - (south + north) / 2) * scale,
  })).reverse();
}

function drawMap(points) {
  const pen = map.getContext("2d"), key = `${data.prefix}mean_day`, day = current()[key];
  // One scale for all variants, so that they can be compared.
  const known = data.variants.flatMap(variant => variant[key]).filter(value => value > 0).sort((a, b) => a - b);
  const [first, last] = [0.005, 0.99].map(share => known[Math.floor(share * known.length)] ?? 0);
  const radius = Math.max(2, Math.min(16, 260 / Math.sqrt(points.length)));
  pen.clearRect(0, 0, map.width, map.height);
  pen.font = "24px system-ui, sans-serif";
  pen.textAlign = "center";
  for (const { row, x, y } of points) {
    pen.beginPath();
    pen.arc(x, y, day[row] === 0 ? Math.max(radius, 11) : radius, 0, 2 * Math.PI);
    pen.fillStyle = day[row] === 0 ? "#d55e00" : colour((day[row] - first) / (last - first || 1));
    pen.strokeStyle = "#888";
    day[row] === null ? pen.stroke() : pen.fill();
    pen.fillStyle = "#222";
    if (points.length <= 30) pen.fillText(places.name?.[row] || places.place[row], x, y - radius - 6, 260);
  }
  pen.fillText("Mean arrival day; origins are orange", 1000, 890);
  pen.fillText(days(first), 760, 858);
  pen.fillText(days(last), 1240, 858);
  for (let x = 0; x < 400; x += 4) {
    pen.fillStyle = colour(x / 400);
    pen.fillRect(800 + x, 840, 4, 20);
  }
}

if (map) {
  const points = mapPoints();
  map.onpointermove = event => {
    const zoom = map.width / map.clientWidth, distance = p => Math.hypot(p.x - event.offsetX * zoom, p.y - event.offsetY * zoom);
    const { row } = points.reduce((nearest, point) => distance(point) < distance(nearest) ? point : nearest);
    const day = current()[`${data.prefix}mean_day`][row];
    document.getElementById("pointed").textContent = `${label(row)}: ${day === null ? "no arrival day" : `day ${days(day)}`}`;
  };
  chooser.addEventListener("change", () => drawMap(points));
  drawMap(points);
}
chooser.addEventListener("change", drawTable);
search.addEventListener("input", drawTable);
drawTable();
