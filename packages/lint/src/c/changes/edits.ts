// Compares the two sides of a C file token by token, so that comments and layout count for nothing.
import type { SourceLocation } from '@klpkit/sdk';

import { integerNamed } from '../lower/type-names.ts';
import { numberValue, type Token } from '../source/tokens.ts';
import type { ChangedMacros } from './macros.ts';
import { type Outline, outlineOf, type Part, startsUnseen } from './parts.ts';
import type { Sides } from './sides.ts';

/** Something that the kernel has, and that the diff makes different. */
export interface Edit {
  before: Part;
  after: Part;
  at: SourceLocation;
}

export interface EditedFile extends Outline {
  path: string;
  /** It is the source of a livepatch module, so none of it is the kernel's. */
  isLivepatch: boolean;
  edits: Edit[];
  /** The parts that the kernel does not have. */
  additions: Set<Part>;
}

const LIVEPATCH = /\bklp_(enable_patch\b|(patch|object|func) \w+ ?[[=])/;
const KERNELS_OWN = /(^|\/)(kernel\/livepatch\/|include\/linux\/livepatch)/;

const keyOf = ({ kind, owner, name, head }: Part): string => `${kind} ${owner} ${name || head}`;

export const textOf = (tokens: Token[]): string =>
  tokens
    .filter(({ kind }) => kind !== 'gap')
    .map(({ kind, text }) => {
      const value = kind === 'number' ? numberValue(text) : Number.NaN;
      return Number.isSafeInteger(value) ? value : text;
    })
    .join(' ');

/** The bits of a variable that is an integer, or of each of its elements. */
export const widthOf = ({ head, declared }: Part): number | undefined =>
  !declared || head.includes('*') ? undefined : integerNamed(head.split(' '))?.bits;

/** A last comma changes nothing, and a variable without a value starts as zero. */
const meaningOf = (part: Part): string =>
  part.kind === 'variable'
    ? `${widthOf(part)}${textOf(part.body)}`
        .replaceAll(', }', '}')
        .replace(/ ?= (0|NULL|false|\{ (0 )?\})$/, '')
    : textOf(part.body);

function byKey(parts: Part[]): Map<string, Part[]> {
  const groups = new Map<string, Part[]>();
  for (const part of parts) {
    const key = keyOf(part);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(part);
  }
  return groups;
}

/** The first added token from where the two part ways, or else the first that is removed. */
export function placeOfChange(before: Token[], after: Token[]): SourceLocation {
  let same = 0;
  while (same < after.length && before[same]?.text === after[same]!.text) same++;
  const changed = [after.slice(same), before.slice(same), after, before]
    .flat()
    .find(({ added }) => added);
  return (changed ?? after[same] ?? before[same]!).at;
}

function onlyIn(these: Part[], those: Part[]): Part[] {
  const meanings = new Set(those.map(meaningOf));
  return these.filter((part) => !meanings.has(meaningOf(part)));
}

/** A hunk without context shows lines on one side only. */
const emptied = (part?: Part): Part | undefined =>
  part && startsUnseen(part) ? { ...part, body: part.body.slice(0, 1) } : undefined;

/** The branches of an `#if` may each define a name, so those that both sides have are set aside. */
function editsOf(olds: Part[], news: Part[]): Edit[] {
  const lost = onlyIn(olds, news);
  const gained = onlyIn(news, olds);
  return (lost.length > gained.length ? lost : gained).flatMap((_, index) => {
    const before = lost[index] ?? emptied(gained[index]);
    const after = gained[index] ?? emptied(lost[index]);
    if (!before || !after) return [];
    const retyped = widthOf(before) !== widthOf(after) && after.declared;
    return { before, after, at: retyped || placeOfChange(before.body, after.body) };
  });
}

export function editedFile({ path, before, after }: Sides, macros: ChangedMacros): EditedFile {
  const outline = outlineOf(after, macros.after);
  const olds = byKey(before ? outlineOf(before, macros.before).parts : []);
  const news = byKey(outline.parts);
  const isLivepatch =
    !KERNELS_OWN.test(path) &&
    (outline.parts.some(({ head, kind }) => kind === 'variable' && LIVEPATCH.test(`${head}=`)) ||
      outline.items.some(({ tokens }) => tokens.some(({ text }) => LIVEPATCH.test(text))));
  const edits = [...new Set([...news.keys(), ...olds.keys()])].flatMap((key) =>
    editsOf(olds.get(key) ?? [], news.get(key) ?? []),
  );
  const additions = outline.parts.filter((part) => !olds.has(keyOf(part)) && !startsUnseen(part));
  return { ...outline, path, isLivepatch, edits, additions: new Set(additions) };
}
