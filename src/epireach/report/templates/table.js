// The table of places, and the routes of import of the one that is picked.
const search = byId("search");
const MAX_ROWS = 3000;
const fold = text => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
const searchable = rows.map(row => fold([places.place, places.name, places.country].map(c => c?.[row]).join("\n")));

const plain = value => value, unit = data.start ? "date" : "day";
// The heading, the column, how it is written, and the columns of its range.
const COLUMNS = [
  ["Place", "place", plain], ["Name", "name", plain], ["Country", "country", plain], ["People", "population", whole],
  ["Chance of arrival", "probability", percent, "probability_low", "probability_high"],
  [`Mean ${unit}`, "mean_day", time, "p05", "p95"],
  ["Delay (days)", "delay_days", days, "delay_days_low", "delay_days_high"],
  ["Attack ratio", "attack_ratio", percent],
  ["Forecast chance", "forecast_probability", percent],
  [`Forecast mean ${unit}`, "forecast_mean_day", time, "forecast_p05", "forecast_p95"],
];
let sorting = { key: `${data.prefix}mean_day`, sign: 1 };

function matchingRows(table) {
  const wanted = fold(search.value.trim()), values = table[sorting.key] ?? rows;
  const compare = typeof values[0] === "string" ? new Intl.Collator("en").compare : (a, b) => a - b;
  return rows.filter(row => searchable[row].includes(wanted)).sort((a, b) =>
    (values[a] === null) - (values[b] === null) || sorting.sign * compare(values[a], values[b]));
}

function drawTable() {
  const table = current(), found = matchingRows(table);
  const columns = COLUMNS.filter(([, key]) => key in table);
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
    line.onclick = () => (pick(row), byId("picked").scrollIntoView({ block: "nearest" }));
    for (const [, key, write, low, high] of columns) {
      const value = table[key][row], isUnknown = key === "forecast_probability" && value === null;
      const cell = add(line, "td", isUnknown ? "out of range" : value === null ? "–" : write(value));
      cell.className = write === plain ? "" : "figure";
      if (low && table[low][row] !== table[high][row] && table[low][row] !== null) add(cell, "small", `${write(table[low][row])} to ${write(table[high][row])}`);
    }
  }
  document.querySelector("#places thead").replaceChildren(head);
  document.querySelector("#places tbody").replaceChildren(body);
  byId("count").textContent = `${whole(found.length)} of ${counted(rows.length, "place")}`
    + (found.length > MAX_ROWS ? `; the first ${whole(MAX_ROWS)} are shown` : "");
}

function routesTo(row) {
  const pairs = current().routes[row];
  return pairs.flatMap((source, i) => i % 2 ? [] : [{ source, share: pairs[i + 1] / 20 }]);
}

function arrivalWords(row) {
  const table = current(), [chance, p05, p50, p95] = ["probability", "p05", "p50", "p95"].map(key => table[data.prefix + key][row]);
  if (chance === null) return "The forecast is out of its range here.";
  if (p50 === null) return "It is not reached.";
  if (p95 === 0) return "The outbreak starts here.";
  if (!data.is_random) return `It is reached on ${when(p50)}.`;
  return `${percent(chance)} chance of arrival. Median: ${when(p50)} (90%: ${time(p05)} to ${time(p95)}).`;
}

function drawPicked() {
  if (picked === null) return;
  const box = byId("picked"), routes = routesTo(picked);
  box.replaceChildren();
  add(box, "strong", label(picked));
  box.append(` ${arrivalWords(picked)}`);
  if (data.origins.includes(picked) && current()[`${data.prefix}p95`][picked] !== 0) box.append(" Cases are imported here from outside the network.");
  if (!routes.length) return;
  box.append(" Main routes of import, with rough shares:");
  const list = add(box, "ol");
  for (const { source, share } of routes) add(list, "li", `${label(source)}: ${share > 0.97 ? "nearly all" : percent(share)}`);
}

document.addEventListener("pick", drawPicked);
chooser.addEventListener("change", () => (drawTable(), drawPicked()));
search.addEventListener("input", drawTable);
search.addEventListener("keydown", event => {
  if (event.key !== "Enter") return;
  const found = matchingRows(current()), wanted = fold(search.value.trim());
  if (found.length) pick(found.find(row => searchable[row].split("\n").slice(0, 2).includes(wanted)) ?? found[0]);
});
drawTable();
