// The front, the strip with all jobs on the machine, and the Gantt chart.

const FRONT = { left: 92, right: 655, top: 14, bottom: 232 };
const COLUMNS = data.calendar ? { right: 790, start: 935, end: 1070 } : { right: 920, start: 1000, end: 1075 };
const GANTT = { width: 1200, left: 150, status: 1085, row: 18, ...COLUMNS };
const STRIP = { top: 6, height: 28 };
const LONGEST_NAME = 18;

// Draws every point, and returns where each one is.
function drawFront(svg, points) {
  const scaleOf = (objective, from, to) => {
    const values = points.map((point) => Number(point[objective]));
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return low < high ? linearScale(low, high, from, to) : linearScale(0, 2 * high, from, to);
  };
  const x = scaleOf("earliness", FRONT.left + 10, FRONT.right);
  const y = scaleOf("tardiness", FRONT.bottom - 10, FRONT.top);
  for (const value of ticks(x, 6)) {
    draw(svg, "line", { class: "grid", x1: x(value), x2: x(value), y1: FRONT.top, y2: FRONT.bottom });
    draw(svg, "text", { class: "tick middle", x: x(value), y: FRONT.bottom + 16 }, tickLabel(value));
  }
  for (const value of ticks(y, 6)) {
    draw(svg, "line", { class: "grid", x1: FRONT.left, x2: FRONT.right, y1: y(value), y2: y(value) });
    draw(svg, "text", { class: "tick right", x: FRONT.left - 6, y: y(value) + 4 }, tickLabel(value));
  }
  draw(svg, "text", { class: "middle", x: (x.from + x.to) / 2, y: FRONT.bottom + 38 }, "Weighted earliness");
  const turned = `translate(12 ${(y.from + y.to) / 2}) rotate(-90)`;
  draw(svg, "text", { class: "middle", transform: turned }, "Weighted tardiness");
  const places = points.map((point) => ({ cx: x(Number(point.earliness)), cy: y(Number(point.tardiness)) }));
  const radius = points.length > 100 ? 2 : 3.5;
  for (const place of places) draw(svg, "circle", { class: "point", r: radius, ...place });
  draw(svg, "circle", { class: "ring", r: 9, ...places[points.findIndex((point) => point.chosen)] });
  return places;
}

// The time scale of some jobs. Only a chart of all jobs makes room for every release date and due date.
function timeScale(jobs) {
  if (jobs.length < jobCount) {
    const [{ idleFrom, start }, { end }] = [jobs[0], jobs.at(-1)];
    return linearScale(Math.max(idleFrom, start - (end - start) / 20), end, GANTT.left, GANTT.right);
  }
  const last = jobs.reduce((latest, job) => Math.max(latest, job.end, job.due), 0);
  return linearScale(0, last, GANTT.left, GANTT.right);
}

function timeTicks(x) {
  return data.calendar ? dateTicks(x, 7) : ticks(x, 8).map((value) => ({ value, label: tickLabel(value) }));
}

function drawTicks(svg, x, y) {
  for (const { value, label } of timeTicks(x)) draw(svg, "text", { class: "tick middle", x: x(value), y }, label);
}

// One path for each colour keeps this light for any number of jobs. Returns the strip's time scale.
function drawMachine(svg, jobs, shown) {
  svg.replaceChildren();
  const x = timeScale(jobs);
  const { top, height } = STRIP;
  const box = (from, to) => {
    const width = x(to) - x(from);
    return `M${x(from)} ${top}h${width > 3 ? width - 0.7 : width}v${height}H${x(from)}z`;
  };
  const outlines = { idle: [], early: [], "on-time": [], late: [] };
  for (const job of jobs) {
    if (job.start > job.idleFrom) outlines.idle.push(box(job.idleFrom, job.start));
    outlines[job.status].push(box(job.start, job.end));
  }
  for (const [status, boxes] of Object.entries(outlines)) {
    draw(svg, "path", { class: `bar ${status}`, d: boxes.join("") });
  }
  draw(svg, "text", { class: "right", x: GANTT.left - 14, y: top + height / 2 + 4 }, "Machine");
  if (shown.length < jobs.length) {
    const [from, to] = [x(shown[0].start), x(shown.at(-1).end)];
    draw(svg, "rect", { class: "window", x: from, width: Math.max(to - from, 1), y: top - 4, height: height + 8 });
    drawTicks(svg, x, top + height + 18);
  }
  return x;
}

function drawAxis(svg, x) {
  svg.replaceChildren();
  const y = 17;
  const unit = data.calendar ? data.calendar.zone : data.timeUnit;
  const heading = { class: "tick right", x: GANTT.left - (data.calendar ? 50 : 24), y };
  draw(svg, "text", heading, unit ? `Time (${unit})` : "Time");
  drawTicks(svg, x, y);
  draw(svg, "text", { class: "right", x: GANTT.start, y }, "Start");
  draw(svg, "text", { class: "right", x: GANTT.end, y }, "End");
}

function drawGantt(svg, jobs, x, found) {
  svg.replaceChildren();
  const height = jobs.length * GANTT.row;
  svg.setAttribute("viewBox", `0 0 ${GANTT.width} ${height}`);
  for (const { value } of timeTicks(x)) draw(svg, "line", { class: "grid", x1: x(value), x2: x(value), y1: 0, y2: height });
  jobs.forEach((job, index) => {
    const classes = `job ${job.status}${job === found ? " found" : ""}`;
    drawJob(draw(svg, "g", { class: classes, transform: `translate(0 ${(index + 0.5) * GANTT.row})` }), job, x);
  });
}

function drawJob(row, job, x) {
  const within = (time) => Math.min(Math.max(x(time), x.from), x.to);
  const bar = (classes, from, to) => {
    const width = Math.max(x(to) - within(from), 1);
    draw(row, "rect", { class: classes, x: within(from), width, y: -6, height: 12 });
  };
  const mark = (kind, time, outline) => {
    const beyond = time < x.low || time > x.high ? " beyond" : "";
    draw(row, "path", { class: kind + beyond, d: `M${within(time)} 0${outline}z` });
  };
  const short = (time) => String(Number(time.toFixed(3)) === time || time < 1 ? time : `\u2248${time.toFixed(2)}`);
  const verdict = (format) => (job.status === "on-time" ? "on time" : `${job.status} by ${format(job.deviation)}${unit}`);
  const [exact, brief] = data.calendar ? [dateText, dateText] : [String, short];
  const unit = data.calendar ? ` ${UNIT_SYMBOLS[data.timeUnit]}` : "";
  const times = `Runs from ${exact(job.start)} to ${exact(job.end)}\nReleased at ${exact(job.release)}, due at ${exact(job.due)}`;
  const letters = [...job.name];
  const label = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}\u2026` : job.name;

  draw(row, "title", {}, `${job.name}: ${verdict(String)}\n${times}`);
  draw(row, "rect", { class: "band", x: 0, width: GANTT.width, y: -GANTT.row / 2, height: GANTT.row });
  draw(row, "text", { class: "name right", x: GANTT.left - 14, y: 4 }, label);
  if (job.start > job.idleFrom) bar("bar idle", job.idleFrom, job.start);
  draw(row, "line", { class: "gap", x1: x(job.end), x2: within(job.due), y1: 0, y2: 0 });
  bar("bar work", job.start, job.end);
  mark("release", job.release, "l-8 -4.5v9");
  mark("due", job.due, "m0 -5l4 5l-4 5l-4 -5");
  draw(row, "text", { class: "start right", x: GANTT.start, y: 4 }, brief(job.start));
  draw(row, "text", { class: "end right", x: GANTT.end, y: 4 }, brief(job.end));
  draw(row, "text", { class: "status", x: GANTT.status, y: 4 }, verdict(short));
}
