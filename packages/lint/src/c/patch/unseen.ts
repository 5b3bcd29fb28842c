// Lines that a diff does not show were there before it, so they cannot name anything that it adds.
import type { Expression, FunctionNode } from '../../ir.ts';
import { releasesFor } from '../dialect/releases.ts';
import { read } from '../lower/build.ts';
import { callAt, made, type Token } from '../source/tokens.ts';
import { enclosingFunction, headOf } from '../syntax/outline.ts';
import { skipped, valueNames } from '../syntax/skipping.ts';
import { stepsOf } from '../syntax/steps.ts';
import { GIVES_BACK, stitch, type Stitching } from '../syntax/stitching.ts';
import type { PartlyShown } from './excerpts.ts';
import type { FileLowerer, Module } from './file-lowerer.ts';

import { CALLBACK_HEAD, registrationsIn } from './registrations.ts';
import type { Translation } from './translation.ts';

/** What reading unseen lines needs of the whole diff. */
interface Diff extends Pick<Module, 'addStatic' | 'defer'> {
  readonly files: FileLowerer[];
  isAdded(name: Token, from: Translation): boolean;
  concernsPatch(token: Token, from: Translation): boolean;
}

const ALWAYS_THERE = /^(current|jiffies)$/;

/** What the diff's changes to old functions may clean up of its own. Unseen lines may call those. */
function changedHelpers(diff: Diff, file: Translation): Token[] {
  const registered = new Set(registrationsIn(file).map(({ callback }) => callback.text));
  return file.items.flatMap((item) => {
    const { tokens, kind } = item;
    const isOld = kind === 'fragment' || (kind === 'function' && !tokens[0]!.added);
    if (!isOld || registered.has(enclosingFunction(item) ?? '')) return [];
    const added = valueNames(tokens).filter((token) => token.added);
    const mayCleanUp =
      CALLBACK_HEAD.test(headOf(item)) || added.some((token) => GIVES_BACK.test(token.text));
    return mayCleanUp ? added : [];
  });
}

/** A sign that the tree has shadow variables already, and so may have a callback that frees them. */
export function olderShadowIn(diff: Diff, file: Translation): Token | undefined {
  const freesAll = diff.files.some((other) =>
    other.file.tokens.some(({ text }) => text === 'klp_shadow_free_all'),
  );
  return file.tokens.find(({ text, added }, index) => {
    if (!text.startsWith('klp_shadow_')) return false;
    const id =
      text.endsWith('alloc') && !freesAll ? callAt(file.tokens, index)?.args[1] : undefined;
    const isOldId = id?.some((token) => /^[A-Z]/.test(token.text) && !diff.isAdded(token, file));
    return !added || (isOldId === true && file.sources.some(({ whole }) => !whole));
  });
}

/** All that the shown code has in common with unseen lines of `file`. */
function oldNames(diff: Diff, file: Translation): Token[] {
  const names = file.items.flatMap(({ kind, tokens }) => {
    if (kind !== 'function' && kind !== 'fragment') return [];
    const called = new Set(tokens.filter((_, index) => tokens[index + 1]?.text === '('));
    return valueNames(tokens).flatMap((token) => {
      if (!called.has(token)) return diff.isAdded(token, file) ? [] : token;
      return token.added ? [] : made(token, ...releasesFor(token.text));
    });
  });
  const shadows = olderShadowIn(diff, file);
  return [
    ...names,
    ...(shadows ? made(shadows, 'klp_shadow_free_all') : []),
    ...changedHelpers(diff, file),
  ];
}

const firstGaps = new WeakMap<Diff, [place: Token, reason: string]>();

/** All that a diff leaves out of its callbacks has one cause, and so gets one warning. */
function unseenLines(diff: Diff, place: Token, reason: string, names: Token[]): Token[] {
  if (!firstGaps.has(diff)) firstGaps.set(diff, [place, reason]);
  return skipped(...firstGaps.get(diff)!, names);
}

/** A function whose body is lowered later, since it may lead back to itself. */
function deferred(diff: Diff, { text, at }: Token, lower: () => FunctionNode): Expression {
  const variable = { name: text };
  diff.defer(() =>
    diff.addStatic(
      { kind: 'declare', variable, value: { kind: 'function', function: lower() }, at },
      [],
    ),
  );
  return read(variable);
}

/** A callback of which the diff shows nothing. */
export function unseenCallback(
  diff: Diff,
  lowerer: FileLowerer,
  name: Token,
  reason: string,
): Expression {
  return deferred(diff, name, () => {
    const marker = unseenLines(diff, name, reason, oldNames(diff, lowerer.file));
    return lowerer.lowerBody(name, [], made(name, '{', marker, ';', 'return', '0', ';', '}'));
  });
}

/** A callback, or a function that one calls. Its unseen lines may settle the accounts of older code. */
export function partlyShownHelper(
  diff: Diff,
  lowerer: FileLowerer,
  shown: PartlyShown,
): Expression {
  const { name, head, runs } = shown;
  const { file } = lowerer;
  return deferred(diff, name, () => {
    const reason = `the diff shows only part of \`${name.text}\``;
    const others = oldNames(diff, file).filter(({ text }) => text !== name.text);
    const unseen = unseenLines(diff, name, reason, others);
    const body = stitch(runs, name, {
      ...sharedOptions(diff, lowerer, shown),
      unseen,
      leave: made(name, 'return', CALLBACK_HEAD.test(head) ? '0' : unseen, ';'),
    });
    const parameters = /\((.*?)(\)|$)/.exec(head)?.[1]?.split(',') ?? [];
    return lowerer.lowerBody(
      name,
      parameters.map((text) => ({ name: /(\w*)\W*$/.exec(text)![1]!, type: [] })),
      body,
    );
  });
}

function sharedOptions(
  diff: Diff,
  lowerer: FileLowerer,
  { name, runs }: PartlyShown,
): Omit<Stitching, 'unseen' | 'leave'> {
  // A local that added lines set from something of the patch's is the patch's too.
  const locals = new Set<string>();
  const concernsPatch = (token: Token): boolean =>
    (token.added && locals.has(token.text)) || diff.concernsPatch(token, lowerer.file);
  for (const { tokens } of runs.flatMap(stepsOf)) {
    const target = tokens[tokens.findIndex(({ text }) => text === '=') - 1];
    if (target?.kind === 'name' && tokens.some(concernsPatch)) locals.add(target.text);
  }
  const reason = `the diff does not show the conditions under which the changes to \`${name.text}\` run`;
  const reached = valueNames(runs.flat()).filter(concernsPatch);
  return {
    concernsPatch,
    findFailure: lowerer.findFailure,
    doubt: skipped(name, reason, reached),
  };
}

/**
 * A changed function of the kernel's. Its unseen lines keep the kernel's own books, and its unseen
 * variables are as unknown as its arguments.
 */
export function partlyShownReplacement(
  diff: Diff,
  lowerer: FileLowerer,
  shown: PartlyShown,
): Expression {
  const { name, runs } = shown;
  const { file } = lowerer;
  return deferred(diff, name, () => {
    const body = stitch(runs, name, {
      ...sharedOptions(diff, lowerer, shown),
      unseen: [],
      leave: made(name, 'return', ';'),
    });
    const tokens = runs.flat();
    const notLocal = new Set(
      tokens.flatMap(({ text }, index) => {
        const next = tokens[index + 1]?.text;
        return next === '(' || (tokens[index - 1]?.text === '&' && next !== '->') ? text : [];
      }),
    );
    const locals = valueNames(tokens)
      .map(({ text }) => text)
      .filter(
        (text) =>
          /^_*[a-z]/.test(text) &&
          !ALWAYS_THERE.test(text) &&
          !notLocal.has(text) &&
          !file.definitions.has(text),
      );
    return lowerer.lowerBody(
      name,
      [...new Set(locals)].map((text) => ({ name: text, type: [] })),
      body,
    );
  });
}
