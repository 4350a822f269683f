// A document, opened at a hit. Only the bytes on show are read.
import {Session} from './api.js';
import {byId, el, fill} from './dom.js';
import {name} from './parts.js';
import {READER_CLOSED, State, go} from './state.js';
import {visible} from './text.js';

const STEP_BYTES = 6000;
const MOST_MARKED_BYTES = 60000;
const LF = 10;

const panel = byId('reader');
const decoder = new TextDecoder('utf-8', {ignoreBOM: true});
let session = new Session();

const isInsideCharacter = (byte) => (byte & 0xc0) === 0x80;

// The stretch of a document that has been read, which has the hit in it.
class Passage {
  constructor(state) {
    const [start, end] = state.get('at').split('-').map(Number);
    this.source = {archive: state.get('of') || 0, name: state.get('open'), utf8: true};
    this.start = start || 0;
    this.end = Math.min(end || this.start, this.start + MOST_MARKED_BYTES);
    this.line = Number(state.get('line')) || 1;
    this.from = this.start;
    this.bytes = new Uint8Array();
  }

  async extend(before, after) {
    const from = Math.max(0, this.from - before);
    const to = this.from + this.bytes.length + after;
    const response = await session.response('cat', {...this.source, bytes: `${from}:${to}`});
    this.bytes = new Uint8Array(await response.arrayBuffer());
    this.from = from;
    this.hasMore = from + this.bytes.length === to;
    if (from + this.bytes.length < this.end)
      throw new Error('The document has changed since this link was made. Search again.');
  }

  // Where to start and end so as to cut no character, and no line unless it is long.
  edges(start, end) {
    const {bytes} = this;
    let [first, last] = [0, bytes.length];
    if (this.from > 0) {
      first = bytes.subarray(0, Math.min(start, STEP_BYTES / 4)).indexOf(LF) + 1;
      while (first < start && isInsideCharacter(bytes[first])) first++;
    }
    if (this.hasMore) {
      const cut = bytes.lastIndexOf(LF);
      last = cut >= Math.max(end, last - STEP_BYTES / 4) ? cut : last - 1;
      while (last > end && isInsideCharacter(bytes[last])) last--;
    }
    return [first, last];
  }

  lines() {
    const [start, end] = [this.start - this.from, this.end - this.from];
    const [first, last] = this.edges(start, end);
    const [before, hit, after] = [[first, start], [start, end], [end, last]].map((range) =>
      decoder.decode(this.bytes.subarray(...range)).split(/\r?\n/).map(visible));
    if (after.length > 1 && !after.at(-1)) after.pop();
    const lines = before.map((text) => [text]);
    for (const [texts, isHit] of [[hit, true], [after, false]])
      texts.forEach((text, place) => {
        if (place > 0) lines.push([]);
        lines.at(-1).push(isHit && text ? el('mark', text) : text);
      });
    const firstNumber = this.line - before.length + 1;
    return lines.map((parts, place) =>
      el('div.line', {'data-line': firstNumber + place}, el('p', {dir: 'auto'}, parts)));
  }
}

export function closeReader() {
  go(State.current().with(READER_CLOSED));
}

async function read(passage, body, before, after) {
  const asking = session;
  try {
    await passage.extend(before, after);
  } catch (error) {
    if (!asking.isStopped) fill(body, el('pre.problem', error.message));
    return;
  }
  const {scrollTop, scrollHeight} = body;
  const more = (text, ...steps) =>
    el('button.more', {type: 'button', click: () => read(passage, body, ...steps)}, text);
  const hadFocus = body.contains(document.activeElement);
  fill(body, passage.from > 0 && more('Earlier', 2 * STEP_BYTES, 0), passage.lines(),
       passage.hasMore && more('Later', 0, 2 * STEP_BYTES));
  if (hadFocus) body.focus();
  const mark = body.querySelector('mark');
  if (before && after) body.scrollTop = mark ? mark.offsetTop - body.clientHeight * 0.4 : 0;
  else body.scrollTop = scrollTop + (before ? body.scrollHeight - scrollHeight : 0);
}

export function showReader(state) {
  session.stop();
  session = new Session();
  const hadFocus = panel.contains(document.activeElement);
  panel.hidden = !state.get('open');
  if (panel.hidden) {
    fill(panel);
    if (hadFocus) document.querySelector('.row[aria-current]')?.focus();
    return;
  }
  const passage = new Passage(state);
  const body = el('div.passage', {tabindex: 0, role: 'document'});
  fill(panel,
    el('div.title', el('h2', name(state.get('open'))),
      el('button.quiet', {type: 'button', click: closeReader}, 'Close')),
    body);
  body.focus({preventScroll: true});
  read(passage, body, STEP_BYTES, passage.end - passage.start + STEP_BYTES);
}
