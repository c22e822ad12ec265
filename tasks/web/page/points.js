// The open intervals, and the test points so far.
import { byId, fetchJson, html, signed } from './dom.js';

const tableOf = (rows) => html('table', {},
  ...rows.map((row, index) => html('tr', {}, ...row.map((text) => html(index === 0 ? 'th' : 'td', {}, text)))));

function pointNode({ name, title, state = 'bad', values = [], emissions = [] }, index) {
  return html('details', index === 0 ? { open: '' } : {},
    html('summary', { 'data-state': state }, signed(state, title ?? `${name}: no result`)), tableOf(values), tableOf(emissions));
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
