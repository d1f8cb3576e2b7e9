// What is on show, and the controls that change it.

const MOST_ROWS_WITHOUT_PAGING = 100;
const paged = jobCount > MOST_ROWS_WITHOUT_PAGING;
const chosen = data.points.findIndex((point) => point.chosen);
const places = drawFront(byId("front"), data.points);
const cursor = draw(byId("front"), "circle", { class: "cursor", r: 5.5 });
const view = { jobs: [], first: 0, machineScale: null };

const rowCount = () => (paged ? Number(byId("rows").value) : jobCount);

function showPoint(index) {
  const point = data.points[index];
  const { jobs, idle, end } = scheduleAt(index);
  const count = (status) => jobs.filter((job) => job.status === status).length;
  const facts = {
    title: point.number ? `Point ${point.number} of ${data.total}` : "The schedule that meets the cap",
    earliness: point.earliness,
    tardiness: point.tardiness,
    counts: ["early", "on-time", "late"].map(count).join(" / "),
    idle: `${idle} ${data.timeUnit}`,
    end: data.calendar ? dateText(end) : `${end} ${data.timeUnit}`,
  };
  for (const [id, text] of Object.entries(facts)) byId(id).textContent = text;
  for (const [name, value] of Object.entries(places[index])) cursor.setAttribute(name, value);
  byId("slider").value = index;
  view.jobs = jobs;
  showFound();
}

// The position of the job that the search box names, or -1. A whole name wins over part of one.
function foundPosition() {
  const wanted = byId("find").value.trim().toLowerCase();
  const names = wanted ? view.jobs.map((job) => job.name.toLowerCase()) : [];
  const exact = names.indexOf(wanted);
  const position = exact >= 0 ? exact : names.findIndex((name) => name.includes(wanted));
  byId("find").setAttribute("aria-invalid", Boolean(wanted) && position < 0);
  return position;
}

function showFound() {
  const position = foundPosition();
  showJobs(position < 0 ? view.first : position - 3);
}

function showJobs(first) {
  view.first = Math.max(0, Math.min(first, jobCount - rowCount()));
  const shown = view.jobs.slice(view.first, view.first + rowCount());
  const x = timeScale(shown);
  view.machineScale = drawMachine(byId("machine"), view.jobs, shown);
  drawAxis(byId("axis"), x);
  drawGantt(byId("gantt"), shown, x, view.jobs[foundPosition()]);
  byId("range").textContent = `Positions ${view.first + 1} to ${view.first + shown.length} of ${jobCount}`;
  byId("earlier").disabled = view.first === 0;
  byId("later").disabled = view.first + shown.length === jobCount;
  byId("beyond").hidden = shown.length === jobCount;
}

byId("front").addEventListener("click", (event) => {
  const { x, y } = pointerIn(byId("front"), event);
  showPoint(indexOfLeast(places, ({ cx, cy }) => Math.hypot(cx - x, cy - y)));
});
byId("machine").addEventListener("click", (event) => {
  const { x } = pointerIn(byId("machine"), event);
  showJobs(indexOfLeast(view.jobs, (job) => Math.abs(view.machineScale(job.start) - x)) - (rowCount() >> 1));
});
byId("slider").addEventListener("input", (event) => showPoint(Number(event.target.value)));
byId("reset").addEventListener("click", () => showPoint(chosen));
byId("earlier").addEventListener("click", () => showJobs(view.first - rowCount()));
byId("later").addEventListener("click", () => showJobs(view.first + rowCount()));
byId("rows").addEventListener("change", () => showJobs(view.first));
byId("find").addEventListener("input", showFound);

byId("slider").max = data.points.length - 1;
byId("paging").hidden = !paged;
showPoint(chosen);
