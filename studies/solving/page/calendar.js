// Times as dates, for jobs that came with dates.

const UNIT_SYMBOLS = { weeks: "wk", days: "d", hours: "h", minutes: "min", seconds: "s", milliseconds: "ms" };
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
const FIRST_MONDAY = 4 * DAY;
const STEPS = [
  ...[1, 5, 15, 30].flatMap((count) => [count, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 28].map((count) => count * DAY),
].sort((a, b) => a - b);

const secondsAt = (time) => data.calendar.start + time * data.calendar.unit;
const isoText = (seconds) => new Date(Math.round(seconds) * 1000).toISOString().slice(0, 19).replace("T", " ");

function dateText(time) {
  return isoText(secondsAt(time)).replace(/:00$/, "");
}

// At most `count` round moments within a scale. Weeks start on Mondays.
function dateTicks(scale, count) {
  const [low, high] = [secondsAt(scale.low), secondsAt(scale.high)];
  const rough = (high - low) / count;
  const step = STEPS.find((each) => each >= rough) ?? Math.ceil(rough / STEPS.at(-1)) * STEPS.at(-1);
  const found = [];
  for (let at = Math.ceil((low - FIRST_MONDAY) / step) * step + FIRST_MONDAY; at <= high; at += step) {
    const [year, month, day, clock] = isoText(at).split(/[- ]/);
    const date = `${Number(day)} ${MONTHS[month - 1]}`;
    const label = step >= DAY ? `${date} ${year}` : step >= MINUTE ? `${date} ${clock.slice(0, 5)}` : clock;
    found.push({ value: (at - data.calendar.start) / data.calendar.unit, label });
  }
  return found;
}
