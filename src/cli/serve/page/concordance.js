// Each hit among its neighbouring words.
import {archiveOf, fieldsIn, searching} from './api.js';
import {exact} from './bytes.js';
import {byId, el, fill} from './dom.js';
import {PAGE_ROWS, baseName, choice, nothing, pageWindow, pager} from './parts.js';
import {count, direction, number, oneLine, plainName} from './text.js';

const CONTEXT_WORDS = 16;
const MOST_CHARACTERS = 300; // of each of a row's three parts; no screen has room for more

let counted = {}; // turning a page does not count again

export const openedAt = (state, hit) =>
  state.with({open: exact(hit, 'name'), of: archiveOf(hit, state), at: `${hit.start}-${hit.end}`,
              line: hit.line});

function shownFields(fields) {
  const texts = Object.values(fields).filter((value) => value !== null).map((value) =>
    typeof value === 'string' ? value : JSON.stringify(value));
  const text = oneLine(texts.join(' · ')).slice(0, MOST_CHARACTERS);
  return el('span.fields', {title: text, dir: 'auto'}, text);
}

function row(state, hit) {
  const left = oneLine(hit.left).slice(-MOST_CHARACTERS);
  const [match, right] = [hit.text, hit.right].map((text) =>
    oneLine(text).slice(0, MOST_CHARACTERS));
  const path = exact(hit, 'name');
  const place = `${hit.archive ? `${hit.archive}: ` : ''}${path}`;
  return el('li', el('a.row.hit', {href: openedAt(state, hit).href},
    el('span.place', {title: `${plainName(place)}, line ${hit.line}`},
      hit.archive && el('span.archive', plainName(baseName(hit.archive).replace(/\.whf$/, ''))),
      el('bdi', plainName(baseName(path))), el('span.line', number(hit.line))),
    hit.fields && shownFields(hit.fields),
    el('span.context', {dir: direction(left + match + right)},
      el('span.before', el('span', left)),
      el('span.after', el('mark', match), right))));
}

function guide() {
  const copy = byId('guide').cloneNode(true);
  copy.removeAttribute('id');
  return copy;
}

async function show(state, session, frame) {
  if (!state.get('q')) return frame.results(guide());
  const asked = searching(state);
  const sorted = {...asked, kwic: CONTEXT_WORDS, sort: state.get('sort'),
                  show: fieldsIn(state.get('show'))};
  const hits = await session.rows('search', {...sorted, json: true, ...pageWindow(state)});
  const pages = el('div', pager(state, hits));
  frame.results(
    hits.length
      ? el('ol.concordance', hits.slice(0, PAGE_ROWS).map((hit) => row(state, hit)))
      : [nothing(state.page > 1 ? 'There are no more hits.' : 'Nothing matches.'), guide()],
    pages);
  frame.source('search', sorted);

  const key = JSON.stringify(asked);
  if (state.page === 1 && hits.length <= PAGE_ROWS) {
    counted = {key, total: hits.length};
  } else if (state.page === 1 || counted.key !== key) {
    frame.summary('Counting…');
    counted = {key, total: Number(await session.text('search', {...asked, count: true}))};
  }
  frame.summary(count(counted.total, 'hit'));
  fill(pages, pager(state, hits, counted.total));
}

export const concordance = {
  id: '',
  title: 'Concordance',
  controls: () => choice('Sort by', 'sort', [['', 'Position'], ['left', 'Words before'],
                                             ['right', 'Words after']]),
  needsQuery: true,
  show,
};
