// What the table, the map and the charts share. Users' text only ever goes into textContent.
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const places = data.places, chooser = byId("variant");
const rows = places.place.map((_, row) => row);
const variantNames = [...chooser.options].map(option => option.textContent);
const current = () => ({ ...places, ...data.variants[chooser.selectedIndex] });
const label = row => places.name?.[row] && places.name[row] !== places.place[row]
  ? `${places.name[row]} (${places.place[row]})` : places.place[row];
const add = (parent, tag, text = "") => Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });

const whole = value => value.toLocaleString("en");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const days = value => String(Math.round(value * 10) / 10 + 0).replace("-", "−");
const percent = share => share > 0 && share < 0.0005 ? "<0.1%" : share < 1 && share > 0.9995 ? ">99.9%"
  : `${Math.round(share * 1000) / 10}%`;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" "), DAY = 86400000;
const dateOf = day => new Date(Date.parse(data.start) + Math.floor(day) * DAY);
// A time as its date, where the scenario has dates, and otherwise as its number.
function time(day) {
  if (!data.start) return days(day);
  const date = dateOf(day);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
}
const when = day => data.start ? time(day) : `day ${days(day)}`;

chooser.addEventListener("change", () => {
  for (const part of document.querySelectorAll("[data-variant]")) part.hidden = Number(part.dataset.variant) !== chooser.selectedIndex;
});

let picked = null;
function pick(row) {
  picked = row;
  document.dispatchEvent(new Event("pick"));
}

// Drawn again for each variant, and for each width, on paper too.
function keepDrawn(element, draw) {
  let width = element.clientWidth;
  const refit = () => element.clientWidth !== width && (width = element.clientWidth, draw());
  addEventListener("resize", refit);
  matchMedia("print").addEventListener("change", refit);
  chooser.addEventListener("change", draw);
  draw();
}
