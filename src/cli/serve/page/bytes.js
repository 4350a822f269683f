// A name may be any bytes. In a string, a byte that is not UTF-8 is U+DC00 plus its value.

const strayByte = (value) => String.fromCharCode(value < 0x80 ? value : 0xdc00 + value);

export const encode = (text) =>
  text.replace(/\p{Cs}|\P{Cs}+/gu, (run) =>
    /\p{Cs}/u.test(run)
      ? `%${((run.charCodeAt(0) & 0xff) | 0x80).toString(16)}`
      : encodeURIComponent(run));

export const decode = (text) =>
  text.replace(/(%[0-9a-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return run.replace(/%(..)/g, (_, hex) => strayByte(parseInt(hex, 16)));
    }
  });

// A member of a row of JSON, with its exact bytes.
export function exact(row, key) {
  const base64 = row[`${key}_base64`];
  return base64 ? [...atob(base64)].map((c) => strayByte(c.charCodeAt(0))).join('') : row[key];
}

// {a: 1, b: [2, 3], c: true, d: ''} gives [a, 1], [b, 2], [b, 3] and [c, true].
export const pairsOf = (parameters) =>
  Object.entries(parameters).flatMap(([name, values]) =>
    [values].flat().filter((value) => value || value === 0).map((value) => [name, value]));

export const queryString = (parameters) =>
  pairsOf(parameters)
    .map(([name, value]) => (value === true ? name : `${name}=${encode(String(value))}`))
    .join('&');
