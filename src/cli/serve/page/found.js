// How the query was found: its symbols, their bits, and the blocks that were read.
import {searching} from './api.js';
import {el} from './dom.js';
import {NEEDS_QUERY, bar, figures, note, nothing} from './parts.js';
import {count, number, visible} from './text.js';

export const bits = (code) =>
  el('code.bits', code.match(/0+|1+/g)?.map((run) => (run[0] === '1' ? el('b', run) : run)));

// A line of --explain: a code and its symbol, a heading, or a remark.
function explained(line) {
  const [, code, symbol] = line.match(/^ +([01]+) +(.*)$/) ?? [];
  if (code) return el('p.coded', bits(code), el('bdi', {dir: 'ltr'}, visible(symbol)));
  const text = visible(line.trim());
  return /^\S.*:$/.test(line) ? el('h3', text.slice(0, -1)) : el('p', text);
}

async function show(state, session, frame) {
  if (!state.get('q')) return frame.results(nothing(NEEDS_QUERY));
  const asked = searching(state);
  const stats = {};
  const takeStats = (messages) => {
    for (const line of messages.split('\n')) {
      const [, label, value] = line.match(/^([a-z ]+): (\d+)$/) ?? [];
      if (label) stats[label] = Number(value);
      else session.onMessage(line);
    }
  };
  // A plain count could come from the index, and would read no block.
  const [plan] = await Promise.all([
    session.text('search', {...asked, explain: true}),
    session.text('search', {...asked, 'by-document': true, stats: true}, takeStats),
  ]);
  const read = stats['blocks read'];
  const blocks = read + stats['blocks skipped'];
  const steps = {
    'Blocks scanned for bits': 'blocks scanned for bits', 'Bit patterns met': 'bit matches',
    'Blocks walked': 'blocks walked', 'Codes walked': 'codes walked',
    'Symbols found': 'symbol matches', 'Bytes decoded': 'bytes decoded', Hits: 'true hits',
  };
  frame.summary(`Read ${number(read)} of ${count(blocks, 'block')}`);
  frame.results(
    el('div.meter', bar(read, blocks)),
    figures(Object.entries(steps).map(([label, key]) => [label, number(stats[key])])),
    note('The index rules out the blocks that lack a word of the query. The others are scanned ',
      'for the bits below, or walked code by code if that is quicker. Only the text around a ',
      'symbol that is found is decoded.'),
    el('div.plan', plan.trimEnd().split('\n').map(explained)));
  frame.command('search', {...asked, explain: true, stats: true});
}

export const found = {id: 'found', title: 'How it was found', show};
