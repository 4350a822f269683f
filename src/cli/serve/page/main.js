// Keeps the page in step with its address.
import {Session, archives, choosing} from './api.js';
import {codes} from './codes.js';
import {concordance} from './concordance.js';
import {dispersion} from './dispersion.js';
import {documents} from './documents.js';
import {byId, el, fill} from './dom.js';
import {found} from './found.js';
import {frame} from './frame.js';
import {handleKey} from './keys.js';
import {collocates, ngrams, words} from './lists.js';
import {baseName, name, toggle} from './parts.js';
import {showReader} from './reader.js';
import {READER_CLOSED, State, changeBy, go, showInControls} from './state.js';
import {storage} from './storage.js';
import {count, plainName, size} from './text.js';

const VIEWS = [concordance, dispersion, collocates, ngrams, words, documents, found, storage,
               codes];
const TYPING_PAUSE_MS = 200;
const MOST_CHIPS = 4;

const shown = {};
let corpusSession = new Session();
let typingTimer;

function hasChanged(part, value) {
  const isNew = shown[part] !== value;
  shown[part] = value;
  return isNew;
}

async function showCorpus(state) {
  corpusSession.stop();
  corpusSession = new Session();
  // The view meets the same failure, and shows it.
  const [totals] = await corpusSession.rows('documents', {...choosing(state), totals: true})
    .catch(() => []);
  fill(byId('corpus'),
    el('b', archives.length > 1 ? count(archives.length, 'archive') : name(baseName(archives[0]))),
    totals && [count(totals.documents, 'document'), count(totals.words, 'word'), size(totals.size)]
      .map((text) => el('span', text)));
}

function showChosen(state) {
  const chip = (label, changes) =>
    el('a.chip', {href: state.asking(changes).href, title: 'Remove'}, label);
  const names = state.all('doc');
  fill(byId('chosen'), names.length > MOST_CHIPS
    ? chip(count(names.length, 'document'), {doc: ''})
    : names.map((one) => chip(name(one), {doc: names.filter((other) => other !== one)})));
  if ([...byId('more').querySelectorAll('[name]')].some((input) => state.get(input.name)))
    byId('more').open = true;
}

function showTabs(state, view) {
  VIEWS.forEach((one, place) => {
    const tab = byId('tabs').children[place];
    tab.href = state.asking({view: one.id}).href;
    tab.setAttribute('aria-current', one === view ? 'page' : 'false');
  });
}

function update(event) {
  const state = State.current();
  const view = VIEWS.find((one) => one.id === state.get('view')) ?? concordance;
  const again = event?.detail?.again;
  document.title = [plainName(state.get('q')), view.title, 'wordhuff'].filter(Boolean).join(' · ');
  showTabs(state, view);
  showChosen(state);
  if (hasChanged('view', view)) {
    fill(byId('controls'), view.controls?.());
    fill(byId('results'));
    byId('tabs').children[VIEWS.indexOf(view)].scrollIntoView({block: 'nearest'});
  }
  byId('controls').hidden = view.needsQuery && !state.get('q');
  showInControls(state, document);
  if (hasChanged('corpus', JSON.stringify(choosing(state))) || again) showCorpus(state);
  if (hasChanged('question', state.with(READER_CLOSED).href) || again) frame.start(view, state);
  const reading = Object.keys(READER_CLOSED).map((key) => state.get(key));
  if (hasChanged('reader', JSON.stringify(reading))) showReader(state);
  frame.markOpenRow();
}

// What is in the search box goes along, even if Enter has not been pressed.
function apply(input, options) {
  const state = State.current();
  go(state.asking({q: byId('query').value, ...changeBy(input, state),
                   ...(input.name === 'doc' && {page: state.get('page')})}), options);
}

function listen() {
  addEventListener('hashchange', update);
  addEventListener('keydown', handleKey);
  addEventListener('change', ({target}) => {
    if (target.name && !target.matches('#query, [data-live]')) apply(target);
  });
  addEventListener('input', ({target}) => {
    if (!target.matches('[data-live]')) return;
    clearTimeout(typingTimer);
    typingTimer = setTimeout(() => apply(target, {replace: true}), TYPING_PAUSE_MS);
  });
  byId('controls').addEventListener('submit', (event) => event.preventDefault());
  byId('search').addEventListener('submit', (event) => {
    event.preventDefault();
    const isAboutQuery = ![documents, storage, codes].includes(shown.view);
    go(State.current().asking({q: byId('query').value, view: isAboutQuery ? shown.view.id : ''}),
       {again: true});
  });
  byId('stop').addEventListener('click', frame.stop);
  byId('show-help').addEventListener('click', () => byId('help').showModal());
}

await frame.run(async (session) => {
  archives.push(...(await session.rows('archives', {})).map((row) => row.path));
  if (archives.length > 1)
    fill(byId('archives'), archives.map((path, place) => toggle(name(path), 'archive', place)));
  fill(byId('tabs'), VIEWS.map((view) => el('a', view.title)));
  listen();
  update();
  if (!location.hash) byId('query').focus();
});
