// Mends of a word or two, where the finding leaves only one thing that can have been meant.

import { CALLBACK_NAMES, type Finding, type Invalidity } from '../findings/finding.ts';
import { type Word, namesIn, siblingsOf } from './outline.ts';
import type { Site } from './site.ts';
import { type Edit, beginsLine, indentAt, insert, replace, startOfNextLine } from './text.ts';

export interface Correction {
  title: string;
  edits: Edit[];
}

/** These take one pointer and only free it, so one can stand for another. */
const PLAIN_FREE = /^(kfree|kfree_const|vfree|kvfree)$/;

const DEPTHS: Partial<Record<string, number>> = { '(': 1, '[': 1, ')': -1, ']': -1 };

/** The words that are by themselves a value of the expression at the start of `words`. */
function resultsOf(words: readonly Word[]): Word[] {
  const branches: Word[][] = [[]];
  let depth = 0;
  for (const word of words) {
    depth += DEPTHS[word.text] ?? 0;
    if (depth < 0 || (depth === 0 && /^[;,}]$/.test(word.text))) break;
    // What came before a `?` was a condition.
    if (depth === 0 && word.text === '?') branches.splice(-1, 1, []);
    else if (depth === 0 && word.text === ':') branches.push([]);
    else branches.at(-1)!.push(word);
  }
  return branches.flatMap((branch) => {
    if (branch.length === 1) return branch;
    let open = 0;
    const close = branch.findIndex(({ text }) => (open += DEPTHS[text] ?? 0) === 0);
    return branch[0]?.text === '(' && close === branch.length - 1 ? resultsOf(branch.slice(1)) : [];
  });
}

function negateErrno({ outline, knowledge }: Site, offset: number): Correction | undefined {
  const { text, words } = outline;
  const lineEnd = startOfNextLine(text, offset);
  const rest = words.filter(({ start }) => start >= offset && start < lineEnd);
  const errnos = resultsOf(rest.slice(rest[0]!.text === 'return' ? 1 : 0)).filter(
    (word) => /^E[A-Z\d]+$/.test(word.text) && Number(knowledge.constant(word.text)) > 0,
  );
  return (
    errnos[0] && {
      title: `Return \`-${errnos[0].text}\``,
      edits: errnos.map(({ start }) => insert(start, '-')),
    }
  );
}

function useRightFree(
  { outline }: Site,
  call: Word,
  used: string,
  right: string = '',
): Correction | undefined {
  if (call.text !== used || !PLAIN_FREE.test(used) || !PLAIN_FREE.test(right)) return undefined;
  const edits = [replace(call, right)];
  if (outline.importOf && !outline.importOf(right)) {
    const imported = outline.importOf(used);
    if (!imported) return undefined;
    const isStillUsed = namesIn(outline.words).filter((name) => name === used).length > 2;
    edits.push(replace(imported, isStillUsed ? `${used}, ${right}` : right));
  }
  return { title: `Free it with \`${right}\``, edits };
}

/** `beside` are the object's callbacks, wherever they are written: the key must not override one. */
function respellCallback(
  { outline }: Site,
  key: Word,
  name: string,
  beside: readonly string[],
): Correction | undefined {
  const letters = name.replace(/[-_]/g, '').toLowerCase();
  const right = CALLBACK_NAMES.find((each) => each.toLowerCase() === letters);
  const siblings = siblingsOf(outline.words, key);
  const isKey = ({ text }: Word, index: number): boolean =>
    text === right && siblings[index - 1]?.text !== ':';
  if (!right || !key.text.includes(name) || beside.includes(right) || siblings.some(isKey))
    return undefined;
  const isShorthand = /^[,}]$/.test(siblings[siblings.indexOf(key) + 1]?.text ?? '');
  return {
    title: `Spell it \`${right}\``,
    edits: [replace(key, isShorthand ? `${right}: ${name}` : right)],
  };
}

/** `fields` are the words of a struct's initialiser, from brace to brace. */
function completeStruct(
  { outline: { text, words } }: Site,
  fields: Word[],
  invalidity: Invalidity,
): Correction | undefined {
  const gapBefore = ({ start }: Word): string =>
    beginsLine(text, start) ? `\n${indentAt(text, start)}` : ' ';
  const literal = (name: string): Word | undefined =>
    fields.find((word) => word.text === `"${name}"`);
  switch (invalidity.type) {
    case 'hyphen': {
      const [word, name] = [literal(invalidity.name), invalidity.name.replaceAll('-', '_')];
      return word && { title: `Name it \`${name}\``, edits: [replace(word, `"${name}"`)] };
    }
    case 'named-vmlinux': {
      const word = literal('vmlinux');
      return word && { title: 'Name vmlinux with `NULL`', edits: [replace(word, 'NULL')] };
    }
    case 'no-mod': {
      const first = fields[1];
      if (first?.text !== '.' || fields.some((word) => word.text === 'mod')) return undefined;
      const edit = insert(first.start, `.mod = THIS_MODULE,${gapBefore(first)}`);
      return { title: 'Add `.mod = THIS_MODULE`', edits: [edit] };
    }
    case 'no-terminator': {
      const [open, close] = [fields[0]!, fields.at(-1)!];
      const array = words.indexOf(siblingsOf(words, words[words.indexOf(close) + 1]!)[0]!);
      // An array of a given size may have no room.
      const head = words.slice(array - 3, array).map((word) => word.text);
      if (head.join('') !== '[]=') return undefined;
      const edit = insert(close.end, `,${gapBefore(open)}{ }`);
      return { title: `End \`${invalidity.name}\` with \`{ }\``, edits: [edit] };
    }
    default:
      return undefined;
  }
}

export const mayBeCorrected = ({ type }: Finding): boolean =>
  type === 'status' ||
  type === 'wrong-release' ||
  type === 'unknown-callback' ||
  type === 'invalid';

export function correctionOf(finding: Finding, site: Site): Correction | undefined {
  const { words } = site.outline;
  const offset = site.passage.offsetOf(finding.at);
  const index = words.findIndex(({ start }) => start === offset);
  const word = words[index];
  if (!word) return undefined;
  switch (finding.type) {
    case 'status':
      return negateErrno(site, word.start);
    case 'wrong-release':
      return useRightFree(site, word, finding.used, finding.right);
    case 'unknown-callback':
      return respellCallback(site, word, finding.name, finding.beside);
    case 'invalid': {
      const brace = words.slice(index, index + 3).findIndex(({ text }) => text === '{');
      const inside = brace < 0 ? undefined : words[index + brace + 1];
      return inside && completeStruct(site, siblingsOf(words, inside), finding.invalidity);
    }
    default:
      return undefined;
  }
}
