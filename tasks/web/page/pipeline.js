// The pipeline as a diagram: measured streams on the left, and each meter to the right of all that feed it.
import { signed, svg } from './dom.js';

const [WIDTH, HEIGHT, ACROSS, DOWN, LANE] = [128, 40, 176, 52, 14];

/** A measured stream is judged by the meters that read it. */
function streamNode(name, meters) {
  const readers = meters.filter(({ sources }) => sources.some(({ stream }) => stream === name));
  const blamed = readers.filter(({ suspects }) => suspects.some((suspect) => suspect.startsWith(`${name}.`)));
  const unheard = readers.every(({ state }) => state === 'stale' || state === 'waiting');
  return { name, column: 0, state: blamed[0]?.state ?? (unheard ? readers[0].state : 'good') };
}

/** An edge that skips a column passes through a lane of its own there, so that it crosses no box. */
function placed(meters) {
  const nodes = new Map();
  for (const { stream } of meters.flatMap(({ sources }) => sources)) {
    if (!nodes.has(stream) && !meters.some(({ name }) => name === stream)) nodes.set(stream, streamNode(stream, meters));
  }
  for (const { name, depth, state } of meters) nodes.set(name, { name, column: depth + 1, state });
  const columns = [];
  for (const node of nodes.values()) (columns[node.column] ??= []).push(Object.assign(node, { height: DOWN, lanes: [] }));
  for (const meter of meters) {
    for (const from of meter.sources.map(({ stream }) => nodes.get(stream))) {
      for (let column = from.column + 1; column <= meter.depth; column += 1) {
        if (!from.lanes[column]) columns[column].push(from.lanes[column] = { height: LANE });
      }
    }
  }
  const heightOf = (column) => column.reduce((sum, { height }) => sum + height, 0);
  const height = Math.max(...columns.map(heightOf));
  columns.forEach((column, index) => {
    let top = (height - heightOf(column)) / 2;
    for (const place of column) {
      Object.assign(place, { x: 2 + index * ACROSS, middle: top + place.height / 2 });
      top += place.height;
    }
  });
  return { nodes, width: (columns.length - 1) * ACROSS + WIDTH + 4, height };
}

function edges(meter, nodes) {
  const to = nodes.get(meter.name);
  return [...new Set(meter.sources.map(({ stream }) => stream))].map((stream) => {
    const from = nodes.get(stream);
    const places = [from, ...from.lanes.slice(from.column + 1, to.column), to];
    const bend = (ACROSS - WIDTH) / 2;
    const d = `M${from.x + WIDTH},${from.middle}${places.slice(1).map(({ x, middle }, i) =>
      ` H${places[i].x + WIDTH} C${x - bend},${places[i].middle} ${x - bend},${middle} ${x},${middle}`).join('')}`;
    const blamed = meter.suspects.some((suspect) => suspect.startsWith(`${stream}.`));
    return svg('path', blamed ? { d, 'data-state': meter.state } : { d });
  });
}

const box = ({ name, column, state, x, middle }) => svg('g', { transform: `translate(${x},${middle - HEIGHT / 2})`, 'data-state': state },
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
