// The timetable, and what links it to the map and the lists.

const lists = [...document.querySelectorAll("details.route")];
const lineOf = (route, call) => lists[route].querySelectorAll("li")[call];
const narrow = () => matchMedia("(max-width: 800px)").matches;

for (const route of routes) {
  route.calls = route.calls.map(([activity, place, number, arrival, start, end]) => ({ activity, place, number, arrival, start, end }));
  route.visits = route.calls.filter((call) => call.activity === "visit");
  route.path = route.calls.map((call) => call.place).filter((place) => place !== null);
  const [x, y] = points[route.path[0]];
  const out = (place) => Math.hypot(points[place][0] - x, points[place][1] - y);
  route.outermost = route.visits.map((call) => call.place).sort((a, b) => out(b) - out(a));
}

function add(parent, tag, className, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

function timeText(time) {
  const minutes = Math.round(time * 60);
  const two = (number) => String(number).padStart(2, "0");
  return drawing.clock ? `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}` : String(Number(time.toPrecision(14)));
}

function drawTimetable() {
  const timed = routes.filter((route) => route.timed);
  const first = timed.reduce((time, route) => Math.min(time, route.calls[0].start), Infinity);
  const span = timed.reduce((time, route) => Math.max(time, route.calls.at(-1).end), first) - first || 1;
  const bar = (lane, className, from, to, text) => {
    const element = add(lane, "div", className, text);
    element.style.cssText = `left:${(100 * (from - first)) / span}%;width:${(100 * (to - from)) / span}%`;
    return element;
  };
  const axis = add(byId("timetable"), "div", "row axis");
  add(axis, "span", "", "Route");
  const ticks = add(axis, "div", "lane");
  const laneWidth = ticks.clientWidth;
  const power = 10 ** Math.floor(Math.log10(span / 12));
  const steps = [...(drawing.clock ? [0.25, 0.5, 1, 2, 3, 6, 12] : []), power, 2 * power, 5 * power, 10 * power];
  const step = steps.find((size) => span / size <= 12);
  for (let count = 0; count <= 12; count++) {
    const time = (Math.ceil(first / step) + count) * step;
    if (time < first + 0.98 * span) bar(ticks, "", time, time, timeText(time));
  }
  routes.forEach((route, at) => {
    route.row = add(byId("timetable"), "div", "row");
    route.row.style.setProperty("--colour", route.colour);
    const name = add(route.row, "button", "");
    add(name, "span", "badge", route.label);
    name.append(` ${route.vehicle}`);
    name.onclick = () => choose(chosen.route === at ? null : at);
    const lane = add(route.row, "div", "lane");
    if (!route.timed) return;
    bar(lane, "drive", route.calls[0].start, route.calls.at(-1).end);
    route.calls.forEach((call, index) => {
      if (call.activity === "leave" || call.activity === "finish") return;
      if (call.start - call.arrival > span / 1000) bar(lane, "wait", call.arrival, call.start).title = "Waiting";
      const letters = ((call.end - call.start) / span) * laneWidth / 7;
      const texts = call.activity === "visit" ? [String(call.number)] : [call.activity, call.activity[0].toUpperCase()];
      call.bar = bar(lane, call.activity, call.start, call.end, texts.find((text) => text.length <= letters));
      call.bar.dataset.call = index;
      call.bar.title = `${timeText(call.start)} ${call.activity === "visit" ? names[call.place] : call.activity}`;
      call.bar.onclick = () => pick(at, index);
    });
  });
  byId("timetable").hidden = !timed.length;
}

// Scrolls one panel, and never the page.
function reveal(panel, element) {
  const [outer, inner] = [panel.getBoundingClientRect(), element.getBoundingClientRect()];
  if (inner.top < outer.top + 20 || inner.bottom > outer.bottom) panel.scrollTop += inner.top - outer.top - outer.height / 4;
  if (inner.left < outer.left || inner.left > outer.right) panel.scrollLeft += inner.left - outer.left - outer.width / 2;
}

function choose(route, { keepView = false } = {}) {
  const before = chosen.route;
  chosen.route = route;
  chosen.place = null;
  byId("card").hidden = true;
  document.querySelectorAll(".picked, .chosen").forEach((element) => element.classList.remove("picked", "chosen"));
  if (before !== null && before !== route) lists[before].open = false;
  if (route !== null) {
    lists[route].open = true;
    routes[route].row.classList.add("chosen");
    reveal(byId("timetable"), routes[route].row.firstChild);
    if (before !== route) reveal(byId("lists"), lists[route].firstElementChild);
  }
  if (keepView) redraw();
  else fit(route === null ? everywhere : routes[route].path);
}

function showCard(place, line, heading) {
  chosen.place = place;
  line.classList.add("picked");
  reveal(byId("lists"), line);
  byId("card").replaceChildren();
  add(byId("card"), "p", "", heading);
  add(byId("card"), "ul", "").append(line.cloneNode(true));
  byId("card").hidden = false;
  if (place === null) return;
  const [x, y] = onScreen()[place];
  const covered = x < byId("card").offsetWidth + 20 && y > byId("card").offsetTop - 15;
  if (covered || x < 0 || y < 0 || x > map.clientWidth || y > map.clientHeight) pan(map.clientWidth / 2 - x, map.clientHeight / 3 - y);
}

function pick(route, index, keepView = chosen.route === route) {
  const call = routes[route].calls[index];
  choose(route, { keepView });
  showCard(call.place, lineOf(route, index), `Route ${routes[route].label}, ${routes[route].vehicle}`);
  call.bar?.classList.add("picked");
  if (call.bar) reveal(byId("timetable"), call.bar);
}

function pickLeftOut(at) {
  choose(null, { keepView: true });
  byId("left-out").open = true;
  showCard(leftOut[at], byId("left-out").querySelectorAll("li")[at], "Left out");
}

// Of several places on one spot, each tap takes the next.
function tap(near) {
  const together = near.filter((place) => String(points[place]) === String(points[near[0]]));
  const place = together[(together.indexOf(chosen.place) + 1) % together.length];
  const visits = (route) => route.visits.some((call) => call.place === place);
  const route = chosen.route !== null && visits(routes[chosen.route]) ? chosen.route : routes.findIndex(visits);
  if (route >= 0) pick(route, routes[route].calls.findIndex((call) => call.place === place), true);
  else if (leftOut.includes(place)) pickLeftOut(leftOut.indexOf(place));
  else choose(null, { keepView: true });
}

function listenToList(list, onPick) {
  list?.querySelectorAll("li").forEach((line, at) => {
    line.onclick = () => {
      if (!getSelection().isCollapsed) return; // an address is being copied
      onPick(at);
      if (narrow()) byId("atlas").scrollIntoView();
    };
  });
}

byId("find").oninput = () => {
  const words = byId("find").value.trim().toLowerCase();
  document.querySelectorAll("#lists details").forEach((list) => {
    const lines = [...list.querySelectorAll("li")];
    lines.forEach((line) => (line.hidden = !line.textContent.toLowerCase().includes(words)));
    list.hidden = lines.every((line) => line.hidden);
    list.open = words ? !list.hidden : list === lists[chosen.route];
  });
};

lists.forEach((list, route) => {
  listenToList(list, (index) => pick(route, index));
  list.firstElementChild.onclick = (event) => {
    event.preventDefault();
    const closing = list.open;
    choose(closing ? null : route);
    list.open = !closing;
    if (narrow()) list.firstElementChild.scrollIntoView({ block: "nearest" });
  };
});
listenToList(byId("left-out"), pickLeftOut);
listenToMap(tap);
byId("show-all").onclick = () => choose(null);
onbeforeprint = () => document.querySelectorAll("#lists details").forEach((list) => (list.open = true));
onhashchange = () => {
  const route = routes.findIndex(({ label }) => location.hash === `#route-${encodeURIComponent(label)}`);
  if (route >= 0) choose(route);
};
drawTimetable();
fit(everywhere);
onhashchange();
