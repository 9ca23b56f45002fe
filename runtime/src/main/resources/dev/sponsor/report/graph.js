// Draws a wait-for graph in two columns, tasks on the left and resources on the right. Nearly every
// edge joins a task and a resource, so the width stays the same for two threads or two hundred.

const NODE_HEIGHT = 44;
const NODE_GAP = 14;
const NODE_PADDING = 14;
const WIDEST_NODE = 330;
const PORT_GAP = 18;
const WIDEST_LABEL = 130;
const CURVE_WIDTH = 130;
const ARC_WIDTH = 30;
const ARROW = 8;
const MOST_SEPARATE_PORTS = 4;

/** The nodes that edges lead to from start, start included, depth first. */
function reachable(start, seen = new Set()) {
  const pending = [start];
  while (pending.length > 0) {
    const node = pending.pop();
    if (!seen.has(node)) {
      seen.add(node);
      node.out.toReversed().forEach((edge) => pending.push(edge.target));
    }
  }
  return seen;
}

function link(graph) {
  const nodes = graph.nodes.map((node) => (
    {...node, isTask: node.type === 'task', out: [], inner: [], outer: []}));
  const edges = graph.edges.map((edge) => (
    {...edge, source: nodes[edge.from], target: nodes[edge.to]}));
  for (const edge of edges) {
    edge.crosses = edge.source.isTask !== edge.target.isTask;
    edge.start = {other: edge.target, leaves: true};
    edge.end = {other: edge.source, leaves: false};
    const side = edge.crosses ? 'inner' : 'outer';
    edge.source[side].push(edge.start);
    edge.target[side].push(edge.end);
    edge.source.out.push(edge);
  }
  for (const edge of edges) {
    edge.inCycle = reachable(edge.target).has(edge.source);
  }
  const ordered = new Set();
  nodes.forEach((node) => reachable(node, ordered));
  return {nodes: [...ordered], edges};
}

/** Gives each node its top, as near to the middle that it wants as those above it allow. */
function stack(column) {
  let free = 0;
  for (const node of column) {
    node.top = Math.max(free, (node.wanted ?? 0) - node.height / 2);
    node.middle = node.top + node.height / 2;
    free = node.top + node.height + NODE_GAP;
  }
}

function layOut(tasks, resources) {
  for (const node of [...tasks, ...resources]) {
    // A node grows only for the ports that have a label: a task's inner ones, and an arc's start.
    const arcs = node.outer.filter((port) => port.leaves);
    const ports = Math.max(arcs.length, node.isTask ? node.inner.length : 0);
    node.height = Math.max(NODE_HEIGHT, ports * PORT_GAP + 8);
  }
  stack(tasks);
  let previous = 0;
  for (const resource of resources) {
    // Level with its first waiter, which keeps it in view when a tall graph has to be scrolled.
    const port = resource.inner.find((each) => !each.leaves) ?? resource.inner[0];
    resource.wanted = port?.other.middle ?? previous;
    previous = resource.wanted;
  }
  stack(resources.sort((a, b) => a.wanted - b.wanted));
  for (const node of [...tasks, ...resources]) {
    for (const ports of [node.inner, node.outer]) {
      ports.sort((a, b) => a.other.middle - b.other.middle);
      const gap = Math.min(PORT_GAP, (node.height - 8) / ports.length);
      // Many edges at one resource would fuse into a blot, so they share one trunk each way.
      const shared = ports.length > MOST_SEPARATE_PORTS && gap < PORT_GAP;
      ports.forEach((port, i) => {
        port.shared = shared && !(port.leaves && ports === node.outer);
        const place = port.shared ? (port.leaves ? 0.5 : -0.5) * PORT_GAP
          : (i - (ports.length - 1) / 2) * gap;
        port.y = node.middle + place;
      });
    }
  }
}

/** Keeps the trunks of different resources apart, as far as there is room. */
function placeTrunks(resources) {
  let next = 0;
  for (const resource of resources) {
    for (const leaves of [false, true]) {
      const ports = resource.inner.filter((port) => port.shared && port.leaves === leaves);
      next += Math.sign(ports.length);
      ports.forEach((port) => {
        port.trunk = next * 2 * ARROW % (CURVE_WIDTH - ARROW);
      });
    }
  }
}

function columnWidth(column) {
  const text = largest(column.map((node) => Math.max(widthOf(node.name), widthOf(node.note, 11))));
  return Math.min(WIDEST_NODE, Math.max(120, Math.ceil(text) + 2 * NODE_PADDING));
}

function labelWidth(edges) {
  return Math.min(WIDEST_LABEL, largest(edges.map((edge) => widthOf(edge.label, 11))));
}

function drawNode(node, left, width) {
  const x = left + width / 2;
  const room = width - 2 * NODE_PADDING;
  const centred = {x, 'text-anchor': 'middle'};
  return svg('g', {class: node.isTask ? 'node task' : 'node resource'},
    svg('title', {}, node.note ? `${node.name} (${node.note})` : node.name),
    svg('rect', {x: left, y: node.top, width, height: node.height, rx: node.isTask ? 16 : 2}),
    svg('text', {...centred, y: node.middle + (node.note ? -2 : 4)}, shorten(node.name, room)),
    svg('text', {...centred, y: node.middle + 13, class: 'note'}, shorten(node.note, room, 11)));
}

/** From the pen across to a trunk at x, and along it from one height to another. */
function viaTrunk(x, fromY, toY, comesFrom, goesTo) {
  const radius = Math.min(ARROW, Math.abs(toY - fromY) / 2);
  const down = Math.sign(toY - fromY) * radius;
  return `H${x + comesFrom * radius}Q${x} ${fromY} ${x} ${fromY + down}`
    + `V${toY - down}Q${x} ${toY} ${x + goesTo * radius} ${toY}`;
}

/** An edge between the columns: straight beside the task, under its label, then a curve. */
function crossing(edge, at) {
  const fromTask = edge.source.isTask;
  const [taskY, resourceY] = fromTask ? [edge.start.y, edge.end.y] : [edge.end.y, edge.start.y];
  const bendEnd = at.resourceLeft - 2 * ARROW;
  const bendStart = bendEnd - CURVE_WIDTH;
  const half = bendStart + CURVE_WIDTH / 2;
  const port = fromTask ? edge.end : edge.start;
  const bend = port.shared
    ? viaTrunk(bendStart + port.trunk, taskY, resourceY, -1, 1)
    : `H${bendStart}C${half} ${taskY} ${half} ${resourceY} ${bendEnd} ${resourceY}`;
  return {
    path: `M${at.taskRight} ${taskY}${bend}H${at.resourceLeft}`,
    tip: fromTask ? at.resourceLeft : at.taskRight,
    heading: fromTask ? 1 : -1,
    label: {x: at.taskRight + 2 * ARROW, y: taskY - 4},
  };
}

/** An edge within a column: an arc on the column's outer side. */
function arc(edge, at) {
  const outward = edge.source.isTask ? -1 : 1;
  const x = edge.source.isTask ? at.taskLeft : at.resourceRight;
  const bulge = x + outward * (ARC_WIDTH + ARROW);
  const near = x + outward * ARROW;
  const {start, end} = edge;
  const bend = end.shared
    ? viaTrunk(x + outward * ARC_WIDTH, start.y, end.y, -outward, -outward)
    : `H${near}C${bulge} ${start.y} ${bulge} ${end.y} ${near} ${end.y}`;
  return {
    path: `M${x} ${start.y}${bend}H${x}`,
    tip: x,
    heading: -outward,
    label: {x: bulge, y: start.y + 4, 'text-anchor': outward < 0 ? 'end' : 'start'},
  };
}

function drawEdge(edge, at) {
  const {path, tip, heading, label} = edge.crosses ? crossing(edge, at) : arc(edge, at);
  const base = tip - heading * ARROW;
  const y = edge.end.y;
  const guessed = edge.certain ? '' : ' guessed';
  return svg('g', {class: `edge${guessed}${edge.inCycle ? ' cycle' : ''}`},
    svg('title', {}, `${edge.source.name} ${edge.label} ${edge.target.name}`,
      edge.certain ? null : ' (a guess)'),
    svg('path', {d: path}),
    svg('polygon', {points: `${tip},${y} ${base},${y - 4} ${base},${y + 4}`}),
    svg('text', label, shorten(edge.label, WIDEST_LABEL, 11)));
}

function drawGraph(graph) {
  const {nodes, edges} = link(graph);
  const tasks = nodes.filter((node) => node.isTask);
  const resources = nodes.filter((node) => !node.isTask);
  layOut(tasks, resources);
  placeTrunks(resources);

  const margin = (ofTasks) => {
    const arcs = edges.filter((edge) => !edge.crosses && edge.source.isTask === ofTasks);
    return arcs.length > 0 ? labelWidth(arcs) + ARC_WIDTH + 2 * ARROW : 2;
  };
  const between = labelWidth(edges.filter((edge) => edge.crosses)) + CURVE_WIDTH + 4 * ARROW;
  const at = {taskLeft: margin(true)};
  at.taskRight = at.taskLeft + (tasks.length > 0 ? columnWidth(tasks) : 0);
  at.resourceLeft = at.taskRight + (tasks.length > 0 && resources.length > 0 ? between : 0);
  at.resourceRight = at.resourceLeft + (resources.length > 0 ? columnWidth(resources) : 0);
  const width = Math.ceil(at.resourceRight + margin(false));
  const height = largest(nodes.map((node) => node.top + node.height)) + 8;

  return svg('svg',
    {class: 'graph', width, height, viewBox: `0 -4 ${width} ${height}`, role: 'img',
      'aria-label': 'Wait-for graph'},
    edges.map((edge) => drawEdge(edge, at)),
    tasks.map((node) => drawNode(node, at.taskLeft, at.taskRight - at.taskLeft)),
    resources.map((node) => drawNode(node, at.resourceLeft, at.resourceRight - at.resourceLeft)));
}

