// A meter at a glance: its first output large, its status with the cause, and its last minute.
import { figure, fillTable, html, sentenceNodes, signed, unitText, valueRow } from './dom.js';
import { Trend } from './trend.js';

const isInDoubt = (output) => output.status && output.status !== 'good';

const totalStatus = (tag, total, attributes = {}) =>
  html(tag, { class: 'total-status', 'data-state': 'uncertain', ...attributes }, ...sentenceNodes(signed('uncertain', total.status_text)));

const statusRows = (output) => (isInDoubt(output) ? [html('tr', {}, totalStatus('td', output, { colspan: 3 }))] : []);

export class Tile {
  constructor(meter, onChoose) {
    this.badge = html('span', { class: 'badge' });
    this.replay = html('span', { class: 'replay' }, 'replay');
    this.main = html('div', { class: 'bar' });
    this.cause = html('p', { class: 'cause' });
    this.others = html('table');
    this.foot = html('p', { class: 'foot' });
    const spark = html('div', { class: 'spark' });
    this.node = html('article', { class: 'tile', role: 'button', tabindex: 0, 'data-meter': meter.name },
      html('div', { class: 'bar' }, html('h2', {}, meter.name), html('span', { class: 'type' }, meter.type),
        this.replay, this.badge),
      this.main, this.cause, this.others, spark, this.foot);
    this.node.addEventListener('click', () => onChoose(meter.name));
    this.node.addEventListener('keydown', ({ key }) => (key === 'Enter' || key === ' ') && onChoose(meter.name));
    this.trend = new Trend(spark, meter.name, meter.outputs[0].name, { small: true });
  }

  show(meter, chosen) {
    // A total keeps its last value when the meter's rows are bad or have stopped.
    const [first, ...others] = meter.outputs.map((output) => meter.totals.find(({ name }) => name === output.name) ?? output);
    const tripped = meter.type === 'limit' && first.value === 1;
    this.node.dataset.state = tripped ? 'bad' : meter.state;
    this.node.setAttribute('aria-pressed', chosen);
    this.badge.textContent = tripped ? signed('bad', 'tripped') : signed(meter.state);
    this.replay.hidden = !meter.replayed;
    this.main.replaceChildren(html('span', { class: 'value' }, figure(first)),
      html('span', {}, unitText(first.unit)), html('span', { class: 'what' }, first.name),
      ...(isInDoubt(first) ? [totalStatus('span', first)] : []));
    this.cause.textContent = meter.cause_text;
    fillTable(this.others, others.flatMap((output) => [valueRow(output), ...statusRows(output)]));
    this.foot.textContent = meter.age === null ? 'no rows'
      : `${meter.rate.toFixed(meter.rate < 9.95 ? 1 : 0)} rows/s · last ${meter.age.toFixed(1)} s ago`;
  }
}
