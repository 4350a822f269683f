// The documents, to read or to choose.
import {archiveOf, escapeGlob} from './api.js';
import {exact} from './bytes.js';
import {el} from './dom.js';
import {PAGE_ROWS, name, note, nothing, pageWindow, pager, table} from './parts.js';
import {READER_CLOSED} from './state.js';
import {count, number, plainName, size} from './text.js';

async function show(state, session, frame) {
  const asked = {archive: state.all('archive'),
                 include: state.get('find') && `*${escapeGlob(state.get('find'))}*`};
  const [rows, [totals]] = await Promise.all([
    session.rows('documents', {...asked, ...pageWindow(state)}),
    session.rows('documents', {...asked, totals: true}),
  ]);
  const tick = (row) => el('input', {type: 'checkbox', name: 'doc', value: exact(row, 'name'),
                                     'aria-label': `Choose ${plainName(row.name)}`});
  const opened = (row) =>
    state.with({...READER_CLOSED, open: exact(row, 'name'), of: archiveOf(row, state)});
  frame.summary(count(totals.documents, 'document'));
  frame.results(
    rows.length === 0 ? nothing('No document has such a name.') : [
      note('Tick some to keep every view to them, or click a name to read it.'),
      table([
        ['', tick, 'tick'],
        ['Name', (row) => el('a.row', {href: opened(row).href}, name(exact(row, 'name'))), 'wide'],
        rows[0].archive && ['Archive', (row) => name(row.archive), 'minor'],
        ['Words', (row) => number(row.words), 'n'],
        ['Lines', (row) => number(row.lines), 'n minor'],
        ['Size', (row) => size(row.size), 'n'],
        ['Encoding', (row) => row.encoding, 'minor'],
        ['Read as', (row) => row.reading, 'minor'],
      ].filter(Boolean), rows.slice(0, PAGE_ROWS))],
    pager(state, rows, totals.documents));
}

export const documents = {
  id: 'documents',
  title: 'Documents',
  controls: () => el('label', 'Name has', el('input', {name: 'find', 'data-live': true})),
  show,
};
