// What several views are made of.
import {el} from './dom.js';
import {number, plainName} from './text.js';

export const PAGE_ROWS = 100;

// One row more than a page shows whether there is another.
export const pageWindow = (state) => ({skip: (state.page - 1) * PAGE_ROWS, take: PAGE_ROWS + 1});

export function pager(state, rows, total) {
  const hasMore = rows.length > PAGE_ROWS;
  if (state.page === 1 && !hasMore) return null;
  const link = (text, page, exists, rel) =>
    el('a.button', exists ? {href: state.asking({page}).href, rel} : {'aria-disabled': 'true'},
      text);
  const last = Math.ceil(total / PAGE_ROWS);
  return el('nav.pager', {'aria-label': 'Pages'},
    link('First', '', state.page > 1),
    link('Previous', state.page - 1, state.page > 1, 'prev'),
    el('span', `Page ${number(state.page)}`, last ? ` of ${number(last)}` : ''),
    link('Next', state.page + 1, hasMore, 'next'),
    last ? link('Last', last, state.page !== last) : null);
}

// A choice of ['value', 'Label'] pairs, the first of them the default.
export const choice = (label, name, choices) =>
  el('span.choice', {role: 'radiogroup', 'aria-label': label}, el('span', label),
    el('span.segments', choices.map(([value, text], place) => {
      const input = el('input', {type: 'radio', name, checked: place === 0});
      input.value = value;
      return el('label', input, text);
    })));

export const toggle = (label, name, value = '1') =>
  el('label.toggle', el('input', {type: 'checkbox', name, value}), label);

export const numberBox = (label, name, value, min, max) =>
  el('label', label, el('input', {type: 'number', name, value, min, max}));

// Each column is [heading, cell of a row, class]. The class "n" is for numbers.
export const table = (columns, rows) =>
  el('div.scrolls', el('table',
    el('thead', el('tr', columns.map(([heading, , kind]) =>
      el('th', {class: kind, scope: 'col'}, heading)))),
    el('tbody', rows.map((row, place) =>
      el('tr', columns.map(([, cell, kind]) => el('td', {class: kind}, cell(row, place))))))));

export const bar = (part, whole) =>
  el('span.bar', {style: {width: `${whole > 0 ? (100 * Math.max(0, part)) / whole : 0}%`}});

export const figures = (pairs) =>
  el('dl.figures', pairs.map(([label, value]) => el('div', el('dt', label), el('dd', value))));

export const name = (text) => el('bdi', {title: plainName(text)}, plainName(text));

export const baseName = (path) => path.slice(path.lastIndexOf('/') + 1);

export const note = (...text) => el('p.note', ...text);

export const nothing = (text) => el('p.nothing', text);

export const NEEDS_QUERY = 'Type a query above.';

// Only a search has these options.
export const scopeNote = (state) => state.get('q') && [
  state.get('in') && note('Here AND and NOT always look within a line.'),
  state.get('whole') && ['dispersion', 'ngrams'].includes(state.get('view')) &&
    note('Here a hit may be part of a word, as won is of won’t.'),
];
