// The places that a view fills, and the work that is under way.
import {Session, commandLine} from './api.js';
import {byId, el, fill} from './dom.js';
import {State, showInControls} from './state.js';
import {plainName} from './text.js';

const [results, messages] = [byId('results'), byId('messages')];
const running = new Set();

function say(kind, text) {
  if (![...messages.children].some((shown) => shown.textContent === text))
    messages.append(el(`pre.${kind}`, {dir: 'ltr'}, text));
}

function showWhetherWorking() {
  byId('working').hidden = running.size === 0;
  results.setAttribute('aria-busy', running.size > 0);
}

function stopAll() {
  for (const session of running) session.stop();
  running.clear();
  showWhetherWorking();
}

// Runs work(session) so that it can be stopped, and shows what goes wrong.
async function run(work) {
  const session = new Session((text) => say('warning', text));
  running.add(session);
  showWhetherWorking();
  try {
    await work(session);
  } catch (error) {
    if (!session.isStopped) fail('problem', error.message);
  }
  session.stop();
  running.delete(session);
  showWhetherWorking();
}

// The results of the last question stay until those of the next come, but never stand for them.
function fail(kind, text) {
  if (results.classList.contains('stale')) frame.results();
  if (byId('summary').textContent.endsWith('…')) frame.summary();
  say(kind, text);
}

async function save(session, file, command, parameters) {
  const href = URL.createObjectURL(await (await session.response(command, parameters)).blob());
  el('a', {href, download: file}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export const frame = {
  run,

  start(view, state) {
    stopAll();
    for (const id of ['summary', 'downloads', 'messages', 'command']) fill(byId(id));
    results.classList.add('stale');
    return run((session) => view.show(state, session, frame));
  },

  // Returns whether there was anything to stop.
  stop() {
    if (running.size === 0) return false;
    stopAll();
    fail('warning', 'Stopped.');
    return true;
  },

  summary: (...children) => fill(byId('summary'), children),

  results(...children) {
    const focused = results.contains(document.activeElement) ? document.activeElement : null;
    fill(results, children);
    results.classList.remove('stale');
    showInControls(State.current(), results);
    frame.markOpenRow();
    // A box that was ticked keeps the focus, and another page starts from its top.
    const box = [...results.querySelectorAll('input')].find(({value}) => value === focused?.value);
    if (focused) (box ?? results).focus({preventScroll: true});
    if (focused && !box) scrollTo(0, 0);
  },

  markOpenRow() {
    if (!State.current().get('open')) return; // the last one stays marked, to go on from
    const place = (hash) => hash.match(/(?<=[#&])(open|of|at)=[^&]*/g)?.sort().join();
    for (const row of results.querySelectorAll('.row')) {
      if (place(row.hash) === place(location.hash)) row.setAttribute('aria-current', 'true');
      else row.removeAttribute('aria-current');
    }
  },

  download(label, file, command, parameters) {
    const click = () => run((session) => save(session, file, command, parameters));
    byId('downloads').append(
      el('button.download', {type: 'button', 'aria-label': `Download ${label}`, click}, label));
  },

  command(command, parameters) {
    fill(byId('command'), 'In a shell: ',
         el('code', {dir: 'ltr'}, plainName(commandLine(command, parameters))));
  },

  // The command that gives all of the view's rows.
  source(command, parameters) {
    frame.command(command, parameters);
    const file = `${command === 'search' ? 'concordance' : command}.csv`;
    frame.download('CSV', file, command, {...parameters, csv: true});
  },
};
