// Asking the server, which runs a command for each request.
import {decode, pairsOf, queryString} from './bytes.js';

export const archives = []; // their paths

// A row names its archive only if several were asked.
export const archiveOf = (row, state) =>
  'archive' in row ? archives.indexOf(row.archive) : Number(state.get('archive'));

export const chosenArchives = (state) =>
  state.all('archive').length ? state.all('archive').map(Number) : [...archives.keys()];

export const escapeGlob = (text) => text.replace(/[\\*?[\]]/g, '\\$&');

// A pattern also matches after any slash, so the same name in other folders has to be left out.
export function choosing(state) {
  const names = state.all('doc');
  const alone = names.filter((name) => !names.some((other) => other.endsWith(`/${name}`)));
  return {
    archive: state.all('archive'),
    include: [...names.map(escapeGlob), ...state.all('include')],
    exclude: [...alone.map((name) => `*/${escapeGlob(name)}`), ...state.all('exclude')],
  };
}

export const fieldsIn = (text) => text.split(',').map((path) => path.trim());

export const matching = (state) => ({
  ...choosing(state),
  field: fieldsIn(state.get('field')),
  'case-sensitive': Boolean(state.get('case')),
  'ignore-accents': Boolean(state.get('accents')),
});

export const searching = (state) => ({
  ...matching(state),
  q: state.get('q'),
  in: state.get('in'),
  'whole-words': Boolean(state.get('whole')),
});

export const address = (command, parameters) => `/api/${command}?${queryString(parameters)}`;

const quoted = (word) =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

// What to type in a shell for the same answer.
export function commandLine(command, {q, archive, ...options}) {
  const paths = archive.length ? archive.map((place) => archives[place]) : archives;
  const operands = (command === 'words' ? [...paths, q] : [q, ...paths]).filter(Boolean);
  const flags = pairsOf(options).map(([name, value]) =>
    value === true ? `--${name}` : `--${name}=${quoted(String(value))}`);
  if (operands.some((operand) => operand.startsWith('-'))) flags.push('--');
  return ['wordhuff', command, ...flags, ...operands.map(quoted)].join(' ');
}

const withoutProgram = (text) =>
  text.replace(/^wordhuff: /gm, '').replace(/^Try 'wordhuff .*$/m, '').trimEnd();

// Requests that are abandoned together. The server then ends their work.
export class Session {
  #controller = new AbortController();

  constructor(onMessage = () => {}) {
    this.onMessage = onMessage;
  }

  stop() {
    this.#controller.abort();
  }

  get isStopped() {
    return this.#controller.signal.aborted;
  }

  async response(command, parameters, onMessage = this.onMessage) {
    const {signal} = this.#controller;
    const response = await fetch(address(command, parameters), {signal}).catch(() => {
      throw new Error('The server does not answer. Is wordhuff serve still running?');
    });
    if (!response.ok) throw new Error(withoutProgram(await response.text()));
    const messages = response.headers.get('Wordhuff-Messages');
    if (messages) onMessage(withoutProgram(decode(messages)));
    return response;
  }

  async text(...request) {
    const text = await (await this.response(...request)).text();
    this.#controller.signal.throwIfAborted();
    return text;
  }

  async json(command, parameters) {
    return JSON.parse(await this.text(command, {...parameters, json: true}));
  }

  async rows(command, parameters) {
    const lines = (await this.text(command, parameters)).split('\n');
    return lines.filter(Boolean).map((line) => JSON.parse(line));
  }
}
