// Asks the server for the cell's state twice a second, and shows it.
import { showAlarms } from './alarms.js';
import { Detail } from './detail.js';
import { byId, fetchJson, html, sentenceNodes, signed } from './dom.js';
import { showLinks } from './links.js';
import { drawPipeline } from './pipeline.js';
import { showPoints } from './points.js';
import { Tile } from './tile.js';

const COUNTS = { restarts: 'Restarts', rows: 'Rows', bad_rows: 'Bad', lost_frames: 'Lost', malformed_frames: 'Malformed' };

const detail = new Detail();
let tiles = new Map();
let cell = null;

function taskRows(task) {
  const number = (label, value) => html('td', { class: 'number', 'data-label': label }, value);
  const row = html('tr', {}, html('td', {}, task.name), html('td', { 'data-state': task.state }, signed(task.state)),
    ...Object.entries(COUNTS).map(([key, label]) => number(label, task[key])), number('Lag', `${(task.lag_seconds * 1000).toFixed(1)} ms`));
  if (task.silent_inputs.length === 0) return [row];
  const silent = signed('stale', `silent: ${task.silent_inputs.join(', ')}`);
  return [row, html('tr', {}, html('td'), html('td', { colspan: 7, 'data-state': 'stale' }, silent))];
}

function choose(name) {
  detail.open(detail.meter === name ? null : cell.meters.find((meter) => meter.name === name));
}

function rebuild() {
  for (const tile of tiles.values()) tile.trend.destroy();
  tiles = new Map(cell.meters.map((meter) => [meter.name, new Tile(meter, choose)]));
  byId('tiles').replaceChildren(...[...tiles.values()].map((tile) => tile.node));
  detail.open(cell.meters.find((meter) => meter.name === detail.meter));
}

function show() {
  const { state, text } = cell.health;
  document.title = signed(state, `${cell.cell} · cellflow`);
  byId('cell').textContent = cell.cell;
  byId('verdict').dataset.state = state;
  byId('verdict').replaceChildren(...sentenceNodes(signed(state, text)));
  showAlarms(cell);
  showLinks(cell);
  showPoints(cell);
  for (const meter of cell.meters) tiles.get(meter.name).show(meter, meter.name === detail.meter);
  drawPipeline(byId('pipeline'), cell.meters);
  const headings = [...Object.values(COUNTS), 'Lag'].map((text) => html('th', { class: 'number' }, text));
  byId('tasks').replaceChildren(html('tr', { class: 'headings' }, html('th', {}, 'Process'), html('th', {}, 'State'), ...headings),
    ...cell.tasks.flatMap(taskRows));
}

/** The last known state of the cell, with every value removed, so that none looks current. */
function withoutServer() {
  const lapsed = (meter) => ({
    ...meter, state: 'stale', reasons: ['no connection'], suspects: [], cause_text: 'no connection', age: null,
    outputs: meter.outputs.map((output) => ({ ...output, value: null })),
  });
  const health = { state: 'bad', text: 'The cell is gone: nothing here is current' };
  return { ...cell, health, connected: false, meters: cell.meters.map(lapsed), tasks: [], links: [], measured: [] };
}

async function pollValues() {
  const next = await fetchJson('api/values').catch(() => null);
  const reloaded = next && next.revision !== cell?.revision;
  cell = next ?? (cell && withoutServer());
  if (reloaded) rebuild();
  if (!next) detail.blank();
  if (cell) show();
  setTimeout(pollValues, 500);
}

/** Trends are polled separately from the values, so that a slow trend never delays a status. */
async function pollTrends() {
  if (cell?.connected && !document.hidden) {
    const inView = ({ node }) => node.getBoundingClientRect().top < innerHeight && node.getBoundingClientRect().bottom > 0;
    const shown = [detail, ...[...tiles.values()].filter(inView).map((tile) => tile.trend)];
    await Promise.allSettled(shown.map((part) => part.update(cell.now_ms)));
  }
  setTimeout(pollTrends, 500);
}

pollValues();
pollTrends();
