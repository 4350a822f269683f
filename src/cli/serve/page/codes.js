// A typed text, coded by words and by characters.
import {address} from './api.js';
import {el} from './dom.js';
import {bits} from './found.js';
import {bar, figures, note, nothing, table} from './parts.js';
import {count, direction, number, symbolName} from './text.js';

const EXAMPLE = 'one fish, two fish, red fish, blue fish';
const MOST_CHARACTERS = 5000; // so that the longest fits in a request
const MOST_SHOWN = 400; // symbols of the coded text

const UNITS = [{unit: 'word', title: 'By words'}, {unit: 'char', title: 'By characters'}];
const METHODS = {'word-huffman': 'By words', 'char-huffman': 'By characters'};

// No code starts another, so the bits fall apart in only one way.
function codedText(code, text) {
  const symbols = new Map(code.symbols.map((entry) => [entry.code, entry.symbol]));
  const shown = [];
  for (let start = 0, end = 1; end <= code.bits.length && shown.length < MOST_SHOWN; end++) {
    const word = code.bits.slice(start, end);
    if (!symbols.has(word)) continue;
    shown.push(el('span.token', el('bdi', symbolName(symbols.get(word))), bits(word)));
    start = end;
  }
  return el('div.tokens', {dir: direction(text)}, shown,
    code.total > MOST_SHOWN && el('span.faint', `and ${number(code.total - MOST_SHOWN)} more`));
}

const column = (text, {unit, title}, code, measure) => el('section.unit',
  el('h3', title),
  figures([['Symbols', number(code.total)], ['Distinct', number(code.distinct)],
           ['Bits', number(code.cost)], ['Table', count(measure.table_bytes, 'byte')]]),
  codedText(code, text),
  el('div.scrolls', el('img.tree', {
    src: address('tree', {text, characters: unit === 'char'}),
    alt: `The Huffman tree ${title.toLowerCase()}`,
  })),
  table([
    ['Symbol', (entry) => el('bdi', symbolName(entry.symbol)), 'term'],
    ['Count', (entry) => number(entry.count), 'n'],
    ['Code', (entry) => bits(entry.code), 'wide'],
  ], code.symbols));

function sizes(comparison) {
  const rows = [{name: 'As it is', bytes: comparison.original_bytes}, ...comparison.methods];
  const most = Math.max(...rows.map((row) => row.bytes));
  const bars = (row) => {
    const tableBytes = row.table_bytes ?? 0;
    const parts = [bar(row.bytes - tableBytes, most), tableBytes > 0 && bar(tableBytes, most)];
    return el('span.bars', parts);
  };
  return el('div.sizes', table([
    ['Method', (row) => METHODS[row.name] ?? row.name],
    ['Bytes', (row) => number(row.bytes), 'n'],
    ['The codes, and in a paler shade their table', bars, 'wide'],
  ], rows));
}

async function show(state, session, frame) {
  const text = state.get('text') || EXAMPLE;
  if (text.length > MOST_CHARACTERS)
    return frame.results(nothing(`Give at most ${count(MOST_CHARACTERS, 'character')}.`));
  const given = {text, encoding: 'UTF-8'};
  const [comparison, ...codes] = await Promise.all([
    session.json('compare', {...given, as: 'plain', methods: 'char,word,gzip'}),
    ...UNITS.map(({unit}) => session.json('codes', {...given, unit, bits: true})),
  ]);
  const measure = ({unit}) => comparison.methods.find((row) => row.name === `${unit}-huffman`);
  frame.results(
    sizes(comparison),
    note('Common symbols get short codes. Words need fewer bits than characters but a larger ',
      'table, so they win only on longer texts. Between two words one space is implied, and ',
      '\\join stands where there is none.'),
    el('div.units', UNITS.map((unit, place) => column(text, unit, codes[place], measure(unit)))));
}

export const codes = {
  id: 'codes',
  title: 'Try a code',
  controls: () => el('label.typed', 'Type a text to see its Huffman codes',
    el('textarea', {name: 'text', rows: 2, dir: 'auto', placeholder: EXAMPLE, spellcheck: 'false',
                    'data-live': true})),
  show,
};
