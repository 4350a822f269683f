// All that the page shows follows from the part of its address after the #.
import {decode, queryString} from './bytes.js';

export const READER_CLOSED = {open: '', of: '', at: '', line: ''};

export class State {
  constructor(values) {
    this.values = values;
  }

  static current() {
    const values = Object.create(null);
    for (const pair of location.hash.slice(1).split('&').filter(Boolean)) {
      const [name, ...value] = pair.split('=');
      if (/^[a-z]+$/.test(name)) (values[name] ??= []).push(decode(value.join('=')));
    }
    return new State(values);
  }

  all(name) {
    return Object.hasOwn(this.values, name) ? [this.values[name]].flat() : [];
  }

  get(name) {
    return this.all(name)[0] ?? '';
  }

  get page() {
    return Math.max(1, parseInt(this.get('page'), 10) || 1);
  }

  with(changes) {
    return new State({...this.values, ...changes});
  }

  // For another question: from its first page, with no document open.
  asking(changes) {
    return this.with({page: '', ...READER_CLOSED, ...changes});
  }

  get href() {
    return `#${queryString(this.values)}`;
  }
}

// With `replace`, Back does not stop at the state that is left. With `again`, the view is asked for
// even if it has not changed, since the archive may have.
export function go(state, {replace = false, again = false} = {}) {
  const isSame = state.href === State.current().href;
  history[replace || isSame ? 'replaceState' : 'pushState'](null, '', state.href);
  dispatchEvent(new CustomEvent('hashchange', {detail: {again}}));
}

const isTick = (input) => input.type === 'checkbox' || input.type === 'radio';

// Each control that has a name shows that part of the state.
export function showInControls(state, within) {
  for (const input of within.querySelectorAll(':is(input, select, textarea)[name]')) {
    const values = state.all(input.name);
    if (isTick(input)) {
      input.checked = values.length ? values.includes(input.value) : input.defaultChecked;
    } else {
      const value = values[0] ?? input.defaultValue ?? input.options[0].value;
      if (input.value !== value) input.value = value;
    }
  }
}

// The change that a control asks for.
export function changeBy(input, state) {
  if (input.type !== 'checkbox') return {[input.name]: input.value};
  const others = state.all(input.name).filter((value) => value !== input.value);
  return {[input.name]: input.checked ? [...others, input.value] : others};
}
