// Where each archive's bytes go.
import {archives, chosenArchives} from './api.js';
import {el} from './dom.js';
import {figures, name, note, table} from './parts.js';
import {number, percent, size} from './text.js';

const SHARES = [
  ['coded_bytes', 'Coded text', 'the code of each word and phrase, in order'],
  ['vocabulary_bytes', 'Vocabulary', 'each distinct word, spelled once'],
  ['phrase_bytes', 'Phrases', 'which symbols each phrase is made of'],
  ['index_bytes', 'Index', 'the blocks that hold each word'],
  ['sync_bytes', 'Sync points and maps', 'where decoding can start'],
  ['raw_bytes', 'Raw data', 'what did not pay to code'],
  ['other_bytes', 'SQLite and names', 'the documents’ names, checksums and pages'],
  ['parity_bytes', 'Parity', 'what repair mends damage with'],
];

function describe(info, place) {
  const sizes = {...info, other_bytes: info.container_bytes - info.parity_bytes};
  const shares = SHARES.map(([key, label, meaning], colour) =>
    ({bytes: sizes[key], label, meaning, colour: `c${colour}`})).filter((share) => share.bytes);
  return el('section.storage',
    el('h3', name(archives[place])),
    figures([
      ['Text', size(info.original_bytes)],
      ['Archive', size(info.archive_bytes)],
      ['Of the text', percent(info.archive_bytes, info.original_bytes)],
      ['Distinct words and separators', number(info.tokens)],
      ['Phrases', number(info.phrases)],
      ['Bits a symbol', number(info.payload_bits / (info.coded_symbols || 1), 1)],
      ['Blocks', number(info.blocks)],
    ]),
    el('div.stack', shares.map((share) =>
      el(`span.${share.colour}`, {title: share.label, style: {flexGrow: share.bytes}}))),
    table([
      ['Part', (share) => [el(`span.swatch.${share.colour}`), share.label]],
      ['', (share) => share.meaning, 'wide faint minor'],
      ['Size', (share) => size(share.bytes), 'n'],
      ['Share', (share) => percent(share.bytes, info.archive_bytes), 'n'],
    ], shares),
    info.compact_would_pay && note('wordhuff compact would make it smaller or quicker to search.'));
}

async function show(state, session, frame) {
  const sections = [];
  for (const archive of chosenArchives(state))
    sections.push(describe(await session.json('info', {archive}), archive));
  frame.summary('Where the bytes go');
  frame.results(sections);
}

export const storage = {id: 'storage', title: 'Storage', show};
