// The open intervals, and the test points so far.
import { byId, fetchJson, fillTable, html, sentenceNodes, signed } from './dom.js';

/** The first column has names and the last has the status. On a phone, each cell between carries its own heading. */
function cellOf(text, heading, column, count) {
  if (column === 0) return html('td', { class: 'name' }, text);
  const state = text.match(/^(good|uncertain|bad)/)?.[0] ?? 'waiting';
  if (column === count - 1) return html('td', { class: 'status', 'data-state': state }, ...sentenceNodes(text));
  return html('td', { class: text === '-' || text === '' ? 'decimal none' : 'decimal', 'data-label': heading }, text);
}

const tableOf = ([headings = [], ...rows]) => fillTable(html('table'), [
  html('tr', { class: 'headings' }, ...headings.map((text) => html('th', {}, text))),
  ...rows.map((row) => html('tr', {}, ...row.map((text, column) => cellOf(text, headings[column], column, row.length))))]);

function pointNode({ name, title, state = 'bad', values = [], emissions = [] }, index) {
  return html('details', index === 0 ? { open: '' } : {},
    html('summary', { 'data-state': state }, signed(state, title ?? `${name}: no result`)), tableOf(values),
    html('p', { class: 'caption' }, emissions[0]?.[0] ?? ''), tableOf(emissions));
}

let shownRevision = 0;

export async function showPoints({ open_intervals: open, points_revision: revision }) {
  byId('open-intervals').textContent = open.length > 0 ? `Open now: ${open.join(', ')}` : '';
  byId('points').parentElement.hidden = revision === 0 && open.length === 0;
  if (revision === shownRevision) return;
  const answer = await fetchJson('api/points').catch(() => null);
  if (!answer) return;
  shownRevision = revision;
  byId('points').replaceChildren(...answer.points.filter((point) => !point.open).reverse().map(pointNode));
}
