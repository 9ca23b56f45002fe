// Draws one wait: a lane for each thread, and in it a bar for each span. States differ in the bar's
// height as well as in its colour.

const TIMELINE_WIDTH = 1050;
const WIDEST_NAME = 270;
const BASE_WIDTH = 52;
const LANE_HEIGHT = 24;
const AXIS_HEIGHT = 26;
const LANES_FOR_SECOND_AXIS = 12;

const STATES = new Map([
  ['running', {height: 16, words: 'running'}],
  ['sponsored', {height: 20, words: 'running sponsored'}],
  ['ready', {height: 8, words: 'ready, but kept off the CPU'}],
  ['waiting', {height: 3, words: 'waiting'}],
]);

function stateOf(span) {
  return STATES.has(span.state) ? span.state : 'waiting';
}

function bar(state, x, width, middle) {
  const {height} = STATES.get(state);
  return svg('rect', {x, y: middle - height / 2, width, height, rx: 1.5});
}

function timelineLegend() {
  return html('div', {class: 'legend'},
    [...STATES].map(([state, {words}]) => html('span', {},
      svg('svg', {width: 26, height: 20, class: `span ${state}`}, bar(state, 0, 26, 10)), words)),
    html('span', {class: 'muted'}, 'A number in a bar is the effective priority.'));
}

/** Round times from start to end, at most about eight of them. */
function ticks(start, end) {
  const [unit] = unitFor(end - start);
  const rough = (end - start) / unit / 8;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(1, unit * power * [1, 2, 5, 10].find((times) => times * power >= rough));
  const first = Math.ceil(start / step);
  return Array.from({length: Math.floor(end / step) - first + 1}, (_, i) => (first + i) * step);
}

function drawSpan(span, xOf, middle) {
  const state = stateOf(span);
  const x = xOf(span.startNanos);
  const width = Math.max(1, xOf(span.endNanos) - x);
  const numbered = width >= 18 && (state === 'running' || state === 'sponsored');
  return svg('g', {class: `span ${state}`},
    svg('title', {},
      `${STATES.get(span.state)?.words ?? span.state} at priority ${span.effectivePriority}`,
      ` for ${duration(span.endNanos - span.startNanos)}, from ${duration(span.startNanos)}`),
    bar(state, x, width, middle),
    numbered
      ? svg('text', {x: x + width / 2, y: middle + 4, 'text-anchor': 'middle'},
        span.effectivePriority)
      : null);
}

function drawLane(lane, row, nameWidth, xOf) {
  const top = AXIS_HEIGHT + row * LANE_HEIGHT;
  const middle = top + LANE_HEIGHT / 2;
  return svg('g', {class: 'lane'},
    svg('rect', {class: 'stripe', x: 0, y: top, width: TIMELINE_WIDTH, height: LANE_HEIGHT}),
    svg('text', {x: 6, y: middle + 4},
      svg('title', {}, lane.thread), shorten(lane.thread, nameWidth)),
    svg('text', {x: nameWidth + BASE_WIDTH - 10, y: middle + 4, 'text-anchor': 'end'},
      lane.basePriority),
    lane.spans.map((span) => drawSpan(span, xOf, middle)));
}

function drawTimeline(wait) {
  const lanes = wait.timeline;
  const spans = lanes.flatMap((lane) => lane.spans);
  const start = -largest(spans.map((span) => -span.startNanos));
  const end = largest(spans.map((span) => span.endNanos), Math.max(1, wait.nanos));
  const nameWidth = Math.min(WIDEST_NAME, largest(lanes.map((lane) => widthOf(lane.thread)), 60));
  const left = nameWidth + BASE_WIDTH + 22;
  const xOf = (nanos) => left + (nanos - start) / (end - start) * (TIMELINE_WIDTH - 30 - left);
  const bottom = AXIS_HEIGHT + lanes.length * LANE_HEIGHT;
  const axes = lanes.length > LANES_FOR_SECOND_AXIS ? [AXIS_HEIGHT - 10, bottom + 18]
    : [AXIS_HEIGHT - 10];
  const rule = (nanos, kind) => svg('line',
    {class: kind, x1: xOf(nanos), x2: xOf(nanos), y1: AXIS_HEIGHT - 5, y2: bottom + 4});
  const heading = (x, y, anchor, text) => svg('text',
    {class: 'note', x, y, 'text-anchor': anchor}, text);

  return svg('svg',
    {class: 'timeline', viewBox: `0 0 ${TIMELINE_WIDTH} ${Math.max(bottom, ...axes) + 6}`,
      role: 'img', 'aria-label': 'Timeline of the wait'},
    heading(6, axes[0], 'start', 'thread'),
    heading(nameWidth + BASE_WIDTH - 10, axes[0], 'end', 'base'),
    ticks(start, end).map((nanos) => [
      rule(nanos, 'grid'),
      axes.map((y) => heading(xOf(nanos), y, 'middle', duration(nanos))),
    ]),
    lanes.map((lane, row) => drawLane(lane, row, nameWidth, xOf)),
    rule(0, 'bound'),
    rule(wait.nanos, 'bound'));
}

