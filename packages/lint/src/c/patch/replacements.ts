import { cRecords } from '@klpkit/kernel-api';
import type { Expression } from '../../ir.ts';

import { callAt, madeAt, type Token } from '../source/tokens.ts';
import type { Item } from '../syntax/items.ts';
import { enclosingFunction } from '../syntax/outline.ts';
import type { FileLowerer } from './file-lowerer.ts';
import { isPatchVariable, valueDefinition } from './translation.ts';

export interface Replacement {
  name: Token;
  value: Expression;
}

/** Whether the patch adds a call that leaves something behind for a callback to clean up. */
export function outlivesCaller({ text, added }: Token): boolean {
  const queues = added && cRecords().get(text)?.effect?.does === 'queue';
  return added && (queues || /^klp_shadow_(alloc|get_or_alloc)$/.test(text));
}

/** Each such call on its own, for a function that is not shown whole. */
function loneCalls(lowerer: FileLowerer, item: Item): Replacement[] {
  return item.tokens.flatMap((token, index) => {
    const end = outlivesCaller(token) ? callAt(item.tokens, index)?.end : undefined;
    if (end === undefined) return [];
    const name = { ...token, text: enclosingFunction(item) ?? 'a changed function' };
    const call = item.tokens.slice(index, end);
    const body = [madeAt(token, '{'), ...call, madeAt(token, ';'), madeAt(token, '}')];
    const lowered = lowerer.lowerBody(name, [], body);
    return 'body' in lowered ? [{ name, value: { kind: 'function', function: lowered } }] : [];
  });
}

/**
 * The patched code of a file for kpatch or klp-build is whatever its callbacks do not reach. It can
 * upset their balance by leaving something behind, or by using the patch's variables.
 */
export function replacementsIn(lowerer: FileLowerer): Replacement[] {
  const reachedItems = new Set([...lowerer.bindings.keys()].map(({ item }) => item));
  const matters = (token: Token): boolean =>
    outlivesCaller(token) || isPatchVariable(token, lowerer.file);

  return lowerer.file.items.flatMap((item) => {
    if (reachedItems.has(item) || !item.tokens.some(matters)) return [];
    const name = item.complete ? enclosingFunction(item) : undefined;
    const definition = name === undefined ? undefined : valueDefinition(lowerer.file, name);
    // A function that the patch adds and calls may count on what its caller has done.
    const isHelper = (other: Item): boolean =>
      other !== item && other.tokens.some(({ text }) => text === name);
    if (!definition || (definition.name.added && lowerer.file.items.some(isHelper)))
      return loneCalls(lowerer, item);
    return [{ name: definition.name, value: lowerer.bind(definition).value }];
  });
}
