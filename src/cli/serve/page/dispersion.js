// Where in each document the hits fall.
import {archiveOf, searching} from './api.js';
import {exact} from './bytes.js';
import {openedAt} from './concordance.js';
import {el, svg} from './dom.js';
import {NEEDS_QUERY, PAGE_ROWS, choice, name, note, nothing, pageWindow, pager, scopeNote, table,
        toggle} from './parts.js';
import {go} from './state.js';
import {count, number} from './text.js';

const SHADES = 6;

const onlyIn = (state, row) =>
  state.asking({doc: exact(row, 'name'), include: '',
                archive: 'archive' in row ? archiveOf(row, state) : state.all('archive')});

async function openNearest(state, session, row, share) {
  const distance = (place) => Math.abs(place + 0.5 - share * row.slices.length);
  const nearest = [...row.slices.keys()].filter((place) => row.slices[place])
    .reduce((best, place) => (distance(place) < distance(best) ? place : best));
  const skip = row.slices.slice(0, nearest).reduce((sum, hits) => sum + hits, 0);
  const [hit] = await session.rows('search',
    {...searching(onlyIn(state, row)), json: true, skip, take: 1});
  if (hit) go(openedAt(state, {...hit, ...('archive' in row && {archive: row.archive})}));
}

function strip(row, densest, click) {
  const paths = Array(SHADES).fill('');
  row.slices.forEach((hits, place) => {
    if (hits) paths[Math.ceil((SHADES * hits) / densest) - 1] += `M${place} 0h1v1h-1z`;
  });
  const lightest = Math.max(0.2, 1 / Math.sqrt(densest));
  return svg('svg', {class: 'strip', viewBox: `0 0 ${row.slices.length} 1`, role: 'img',
                     preserveAspectRatio: 'none', 'aria-label': count(row.count, 'hit'), click},
    paths.map((d, shade) =>
      d && svg('path', {d, opacity: lightest + ((1 - lightest) * shade) / (SHADES - 1)})));
}

async function show(state, session, frame) {
  if (!state.get('q')) return frame.results(nothing(NEEDS_QUERY));
  const asked = {...searching(state), 'min-count': state.get('hits'),
                 top: state.get('most') && Number.MAX_SAFE_INTEGER};
  const rows = await session.rows('strips', {...asked, ...pageWindow(state)});
  if (!rows.length)
    return frame.results(nothing('No document is left to show.'), pager(state, rows));
  const [whole] = rows;
  const densest = Math.max(...rows.map((row) => Math.max(...row.slices)));
  const opener = (row) => row.count > 0 && ((event) => {
    const {left, width} = event.currentTarget.getBoundingClientRect();
    frame.run((asking) => openNearest(state, asking, row, (event.clientX - left) / width));
  });
  frame.summary(`${count(whole.total_count, 'hit')} in ${count(whole.total_words, 'word')}`);
  frame.results(
    scopeNote(state),
    el('div.dispersion', table([
      ['Document', (row) => el('a.row', {href: onlyIn(state, row).with({view: ''}).href},
        name(row.archive ? `${row.archive}: ${exact(row, 'name')}` : exact(row, 'name'))), 'name'],
      ['From its start to its end', (row) => strip(row, densest, opener(row) || null), 'wide'],
      ['Hits', (row) => number(row.count), 'n'],
      ['Words', (row) => number(row.words), 'n minor'],
      ['Per million', (row) => number(row.per_million ?? 0, 1), 'n'],
    ], rows.slice(0, PAGE_ROWS))),
    'dp' in whole && note(el('b', `Gries’s DP is ${number(whole.dp, 3)}.`), ' It is 0 if the ',
      'hits are spread as the words are, and near 1 if they are all in one place. A click on a ',
      'strip opens the document there.'),
    pager(state, rows));
  frame.source('dispersion', asked);
  frame.download('SVG', 'dispersion.svg', 'plot', asked);
}

export const dispersion = {
  id: 'dispersion',
  title: 'Dispersion',
  controls: () => [choice('Sort by', 'most', [['', 'Position'], ['1', 'Hits']]),
                   toggle('Only with hits', 'hits')],
  needsQuery: true,
  show,
};
