// Collocates, n-grams and words.
import {matching, searching} from './api.js';
import {el} from './dom.js';
import {NEEDS_QUERY, PAGE_ROWS, bar, choice, name, note, nothing, numberBox, pageWindow, pager,
        scopeNote, table, toggle} from './parts.js';
import {literal, number} from './text.js';

const USUAL = {before: 5, after: 5, least: 3, length: 3};

const setting = (state, key) => state.get(key) || USUAL[key];

const caseToggle = () => toggle('Keep cases apart', 'apart');

// `list` has the command, its parameters, the key of a row's text and of its score, the query for a
// row and what else makes its hits those that were counted, and any more columns.
async function showList(state, session, frame, list) {
  const asked = {...list.parameters, fold: !state.get('apart')};
  const {skip, take} = pageWindow(state);
  const all = await session.json(list.command, {...asked, top: skip + take});
  const rows = all.slice(skip);
  const link = (row) => state.asking({view: '', q: list.query(row[list.key]), ...list.exactly}).href;
  frame.summary(list.summary);
  frame.results(
    scopeNote(state),
    rows.length === 0 ? nothing(list.advice) : table([
      ['', (_, place) => number(skip + place + 1), 'n rank'],
      [list.heading, (row) => el('a.row', {href: link(row)}, name(row[list.key])), 'term'],
      ['Count', (row) => number(row.count), 'n'],
      ...(list.columns ?? []),
      ['', (row) => bar(row[list.score], all[0][list.score]), 'wide minor'],
    ], rows.slice(0, PAGE_ROWS)),
    rows.length > 0 && list.note && note(list.note),
    pager(state, rows));
  frame.source(list.command, asked);
}

const about = (state, withQuery, without) =>
  state.get('q') ? [withQuery, ' ', el('q', name(state.get('q')))] : without;

export const collocates = {
  id: 'collocates',
  title: 'Collocates',
  controls: () => [
    numberBox('Before', 'before', USUAL.before, 0, 1000),
    numberBox('After', 'after', USUAL.after, 0, 1000),
    numberBox('At least', 'least', USUAL.least, 1),
    choice('By', 'by', [['', 'logDice'], ['mi', 'MI'], ['t', 't'], ['count', 'Count']]),
    caseToggle(),
  ],
  needsQuery: true,
  show(state, session, frame) {
    const q = state.get('q');
    if (!q) return frame.results(nothing(NEEDS_QUERY));
    const sides = [setting(state, 'before'), setting(state, 'after')];
    const between = Math.max(...sides) - 1;
    return showList(state, session, frame, {
      command: 'collocates',
      parameters: {...searching(state), window: sides.join(':'),
                   'min-count': setting(state, 'least'), by: state.get('by')},
      key: 'word',
      heading: 'Word',
      score: state.get('by') || 'logdice',
      query: (word) => `${/\bOR\b/.test(q) ? `(${q})` : q} NEAR/${between} ${literal(word)}`,
      columns: [['In all', (row) => number(row.frequency), 'n minor'],
                ['logDice', (row) => number(row.logdice, 2), 'n'],
                ['MI', (row) => number(row.mi, 2), 'n'],
                ['t', (row) => number(row.t, 2), 'n']],
      summary: about(state, 'Near'),
      advice: 'No word is near the hits so often.',
      note: 'logDice does not depend on the size of the corpus. MI favours rare words, and t ' +
            'common ones.',
    });
  },
};

export const ngrams = {
  id: 'ngrams',
  title: 'N-grams',
  controls: () => [numberBox('Words in a run', 'length', USUAL.length, 1, 20), caseToggle()],
  show: (state, session, frame) => showList(state, session, frame, {
    command: 'ngrams',
    parameters: {...searching(state), q: '', length: setting(state, 'length'),
                 with: state.get('q')},
    key: 'ngram',
    heading: 'Words',
    score: 'count',
    query: literal,
    summary: about(state, 'Runs with', 'All runs of words'),
    advice: 'No run of so many words holds a hit.',
  }),
};

export const words = {
  id: 'words',
  title: 'Words',
  controls: caseToggle,
  show: (state, session, frame) => showList(state, session, frame, {
    command: 'words',
    parameters: {...matching(state), q: state.get('q')},
    key: 'word',
    heading: 'Word',
    score: 'count',
    query: literal,
    exactly: {whole: '1', case: state.get('apart'), accents: ''},
    summary: about(state, 'Words that match', 'All words'),
    advice: 'No single word matches. Clear the query to list them all.',
  }),
};
