// Numbers and text as a person should see them.

export const number = (value, decimals = 0) =>
  value.toLocaleString('en', {minimumFractionDigits: decimals, maximumFractionDigits: decimals});

export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? '' : 's'}`;

export const percent = (part, whole) => `${number(whole ? (100 * part) / whole : 0, 1)}%`;

export function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log10(bytes || 1) / 3));
  return power ? `${number(bytes / 1000 ** power, 1)} ${' kMGT'[power]}B` : count(bytes, 'byte');
}

const ESCAPES = {'\n': '\\n', '\r': '\\r', '\t': '\\t'};

function escaped(character) {
  const code = character.codePointAt(0);
  if (code >= 0xdc80 && code <= 0xdcff) return `\\x${(code & 0xff).toString(16)}`; // see bytes.js
  return ESCAPES[character] ?? `\\u{${code.toString(16)}}`;
}

// A name must not hide or reorder any of itself.
export const plainName = (name) => name.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/gu, escaped);

export const symbolName = (symbol) => plainName(symbol).replaceAll(' ', '\u2423') || '\\join';

// Controls become their pictures, such as ␛.
export const visible = (text) =>
  text.replace(/[\0-\x08\x0b-\x1f]/g, (c) => String.fromCharCode(0x2400 + c.charCodeAt(0)));

export const oneLine = (text) => visible(text.replace(/[\t-\r \u0085\u2028\u2029]+/g, ' '));

const RIGHT_TO_LEFT =
  /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;

// That of most of its letters.
export function direction(text) {
  const letters = text.match(/\p{L}/gu) ?? [];
  const backward = letters.filter((letter) => RIGHT_TO_LEFT.test(letter));
  return 2 * backward.length > letters.length ? 'rtl' : 'ltr';
}

// A query for exactly these words.
export const literal = (words) =>
  /^[\p{L}\p{M}\p{N}' ]+$/u.test(words) && !/\b(AND|OR|NOT|NEAR)\b/.test(words)
    ? words
    : `"${words}"`;
