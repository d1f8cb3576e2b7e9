// Rebuild the schedule of a point from the changes that lead up to it.

const data = JSON.parse(byId("data").textContent);
const jobCount = data.processing.length;

function linksAt(index) {
  const next = new Int32Array(jobCount + 1);
  const idleAfter = new Float64Array(jobCount + 1);
  for (const { changes } of data.points.slice(0, index + 1)) {
    for (let at = 0; at < changes.length; at += 3) {
      next[changes[at]] = changes[at + 1];
      idleAfter[changes[at]] = changes[at + 2];
    }
  }
  return { next, idleAfter };
}

// Sums are taken in whole units and divided last, so that 0.1 + 0.2 shows as 0.3.
function scheduleAt(index) {
  const { next, idleAfter } = linksAt(index);
  const { subdivision } = data.points[index];
  const time = (units) => units / (subdivision * data.timeScale);
  const jobs = [];
  let free = 0;
  let idle = 0;
  for (let before = jobCount; next[before] !== jobCount; before = next[before]) {
    const job = next[before];
    const start = free + idleAfter[before];
    const end = start + data.processing[job] * subdivision;
    const due = data.due[job] * subdivision;
    jobs.push({
      name: data.names[job] ?? String(job + 1),
      idleFrom: time(free),
      start: time(start),
      end: time(end),
      release: time(data.release[job] * subdivision),
      due: time(due),
      status: end < due ? "early" : end > due ? "late" : "on-time",
      deviation: time(Math.abs(end - due)),
    });
    idle += idleAfter[before];
    free = end;
  }
  return { jobs, idle: time(idle), end: time(free) };
}
