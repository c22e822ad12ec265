// One meter in full: a trend to zoom in, and the inputs and factors of its last row.
import { byId, fetchJson, fillTable, html, signed, unitText, valueRow } from './dom.js';
import { Trend } from './trend.js';

const inputRow = (input) => valueRow(input, html('td', {}, input.source),
  html('td', { 'data-state': 'bad' }, input.reasons.length > 0 ? signed('bad', input.reasons.join(', ')) : ''));

export class Detail {
  meter = null;
  trend = null;

  constructor() {
    byId('detail-output').addEventListener('change', () => this.startTrend());
    byId('detail-close').addEventListener('click', () => this.open(null));
  }

  /** Null closes it. */
  open(meter) {
    this.meter = meter?.name ?? null;
    byId('detail').hidden = !meter;
    byId('detail-name').textContent = this.meter;
    byId('detail-output').replaceChildren(...(meter?.outputs ?? []).map(({ name, unit }) =>
      html('option', { value: name }, unitText(unit) ? `${name} [${unit}]` : name)));
    this.blank();
    this.startTrend();
    if (meter) byId('detail').scrollIntoView({ block: 'nearest' });
  }

  blank() {
    for (const id of ['inputs', 'factors', 'method']) byId(id).replaceChildren();
  }

  startTrend() {
    this.trend?.destroy();
    const onPoint = (text) => { byId('detail-reading').textContent = text; };
    this.trend = this.meter && new Trend(byId('detail-trend'), this.meter, byId('detail-output').value, { onPoint });
  }

  async update(nowMs) {
    const meter = this.meter;
    if (!meter) return;
    const [row] = await Promise.all([fetchJson('api/factors', { meter }), this.trend.update(nowMs)]);
    if (!row || meter !== this.meter) return;
    fillTable(byId('inputs'), row.inputs.map(inputRow));
    fillTable(byId('factors'), row.factors.map((factor) => valueRow(factor)));
    byId('method').replaceChildren(...row.method.map((cells) => html('tr', {}, ...cells.map((text) => html('td', {}, text)))));
  }
}
