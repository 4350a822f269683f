// The keys that the help lists.
import {byId} from './dom.js';
import {frame} from './frame.js';
import {closeReader} from './reader.js';

const first = (selector) => document.querySelector(selector);

function moveRow(step) {
  const rows = [...document.querySelectorAll('#results .row')];
  const from = document.activeElement.closest('.row') ?? first('.row[aria-current]');
  const row = from ? rows[rows.indexOf(from) + step] : rows[0];
  row?.focus();
  // An open document follows along.
  if (row?.hash.includes('open=') && !byId('reader').hidden) location.replace(row.hash);
}

function escape(event) {
  if (frame.stop()) return;
  if (!byId('reader').hidden) closeReader();
  else event.target.blur();
}

const ACTIONS = {
  '/': () => {
    byId('query').focus();
    byId('query').select();
  },
  '?': () => byId('help').showModal(),
  j: () => moveRow(1),
  k: () => moveRow(-1),
  n: () => first('a[rel=next]')?.click(),
  p: () => first('a[rel=prev]')?.click(),
};

function actionFor({key, target}) {
  if (key === 'Escape') return escape;
  if (key === 'ArrowDown' && target.matches('.row, #query')) return ACTIONS.j;
  if (key === 'ArrowUp' && target.matches('.row')) return ACTIONS.k;
  if (target.matches('textarea, select, input:not([type=checkbox], [type=radio])')) return null;
  if (/^[1-9]$/.test(key)) return () => byId('tabs').children[key - 1].click();
  return ACTIONS[key];
}

export function handleKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing || byId('help').open)
    return;
  const action = actionFor(event);
  if (!action) return;
  event.preventDefault();
  action(event);
}
