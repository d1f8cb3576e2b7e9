// SVG elements, scales and ticks. Text is only ever set as textContent.

const byId = (id) => document.getElementById(id);

function draw(parent, tag, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function linearScale(low, high, from, to) {
  const span = high - low || 1;
  const scale = (value) => from + ((value - low) / span) * (to - from);
  return Object.assign(scale, { low, high: low + span, from, to });
}

// About `count` round values within a scale.
function ticks(scale, count) {
  const rough = (scale.high - scale.low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.99);
  const first = Math.ceil(scale.low / step);
  const length = Math.min(Math.floor(scale.high / step) - first + 1, 2 * count);
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(14)));
}

function tickLabel(value) {
  const notation = value >= 1e6 ? "compact" : "standard";
  return value.toLocaleString("en", { notation, maximumSignificantDigits: 10 });
}

// Where a mouse event happened, in the coordinates of an SVG element.
function pointerIn(svg, event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
}

function indexOfLeast(items, measure) {
  const values = items.map(measure);
  return values.reduce((best, value, index) => (value < values[best] ? index : best), 0);
}
