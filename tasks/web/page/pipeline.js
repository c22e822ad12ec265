// The pipeline as a diagram: measured streams on the left, and each meter to the right of all that feed it.
import { signed, svg } from './dom.js';

const [WIDTH, HEIGHT, ACROSS, DOWN] = [128, 40, 176, 52];

/** A measured stream is judged by the meters that read it. */
function streamNode(name, meters) {
  const readers = meters.filter(({ sources }) => sources.some(({ stream }) => stream === name));
  const blamed = readers.filter(({ suspects }) => suspects.some((suspect) => suspect.startsWith(`${name}.`)));
  const unheard = readers.every(({ state }) => state === 'stale' || state === 'waiting');
  return { name, column: 0, state: blamed[0]?.state ?? (unheard ? readers[0].state : 'good') };
}

function placed(meters) {
  const nodes = new Map();
  for (const { stream } of meters.flatMap(({ sources }) => sources)) {
    if (!nodes.has(stream) && !meters.some(({ name }) => name === stream)) nodes.set(stream, streamNode(stream, meters));
  }
  for (const { name, depth, state } of meters) nodes.set(name, { name, column: depth + 1, state });
  const columns = [];
  for (const node of nodes.values()) (columns[node.column] ??= []).push(node);
  const rows = Math.max(...columns.map((column) => column.length));
  columns.forEach((column, x) => column.forEach((node, y) =>
    Object.assign(node, { x: 2 + x * ACROSS, y: 2 + (y + (rows - column.length) / 2) * DOWN })));
  return { nodes, width: (columns.length - 1) * ACROSS + WIDTH + 4, height: (rows - 1) * DOWN + HEIGHT + 4 };
}

function edges(meter, nodes) {
  const to = nodes.get(meter.name);
  return [...new Set(meter.sources.map(({ stream }) => stream))].map((stream) => {
    const from = nodes.get(stream);
    const [x1, y1, x2, y2] = [from.x + WIDTH, from.y + HEIGHT / 2, to.x, to.y + HEIGHT / 2];
    const blamed = meter.suspects.some((suspect) => suspect.startsWith(`${stream}.`));
    const d = `M${x1},${y1} C${x1 + 28},${y1} ${x2 - 28},${y2} ${x2},${y2}`;
    return svg('path', blamed ? { d, 'data-state': meter.state } : { d });
  });
}

const box = ({ name, column, state, x, y }) => svg('g', { transform: `translate(${x},${y})`, 'data-state': state },
  svg('title', {}, name),
  svg('rect', { width: WIDTH, height: HEIGHT, rx: column === 0 ? HEIGHT / 2 : 5 }),
  svg('text', { x: 14, y: 17 }, name.length > 14 ? `${name.slice(0, 13)}…` : name),
  svg('text', { x: 14, y: 32, class: 'note' }, signed(state)));

export function drawPipeline(root, meters) {
  const { nodes, width, height } = placed(meters);
  root.setAttribute('viewBox', `0 0 ${width} ${height}`);
  root.style.width = `${width / 13}rem`;
  root.replaceChildren(...meters.flatMap((meter) => edges(meter, nodes)), ...[...nodes.values()].map(box));
}
