// Module parameters.

import { isMacroName, isTakenName } from '@klpkit/kernel-api/c';
import type { ParameterOptions } from '@klpkit/sdk';
import { type Handle, origins } from '../build-time/values.ts';
import type { Context } from '../lower/context.ts';
import { kernelPlace } from '../lower/places.ts';
import { type Place, valueOf } from '../lower/values.ts';
import { atom, stringLiteral } from '../output/code.ts';
import { snakeCase } from '../output/names.ts';
import { refuse } from '../refusal.ts';
import { commentsOfDeclaration } from '../source/comments.ts';
import { declaration } from '../types/c-types.ts';
import { INT, within } from '../types/range.ts';
import { typeFrom } from './catalogue.ts';

/** The room for a text that user space may write. */
const TEXT_SIZE = 256;

/** The parameters that a sysctl lets user space write. */
export const published = (cx: Context): Set<Handle> =>
  cx.global().keep('published', () => new Set());

export function placeOfParameter(cx: Context, handle: Handle): Place {
  const { args, node } = handle;
  const [given, initial, { description, writable } = {}] = args as [
    unknown,
    unknown,
    ParameterOptions?,
  ];
  const name = String(given).replaceAll('-', '_');
  // The kernel's macros would expand the name, if it is one of them.
  if (!/^\w+$/.test(name) || isMacroName(name) || (/[A-Z]/.test(name) && isTakenName(name)))
    refuse(
      node,
      `${JSON.stringify(given)} cannot name a parameter in C`,
      'Use letters, digits and `_`, in a word that C does not reserve.',
    );
  const value = cx.realise(valueOf(initial), node);
  const { kind, range } = value.type;
  if (!['integer', 'boolean', 'string'].includes(kind))
    refuse(
      node,
      'a parameter is a number, a boolean or a string',
      'Give it a default of one of those types.',
    );
  // With `charp`, a write would free the text under a reader.
  const isBuffer = kind === 'string' && (writable || published(cx).has(handle));
  const size = isBuffer ? Math.max(TEXT_SIZE, Buffer.byteLength(initial as string) + 1) : 0;
  const scalar = kind === 'boolean' ? 'bool' : within(range, INT) ? 'int' : 'long';
  const type = kind !== 'string' ? scalar : isBuffer ? `char[${size}]` : 'char *';

  const define = (own: string): void => {
    const mode = writable ? '0644' : '0444';
    const sort = kind === 'string' ? 'charp' : scalar;
    const named =
      own === name
        ? `module_param(${name}, ${sort}, ${mode});`
        : `module_param_named(${name}, ${own}, ${sort}, ${mode});`;
    const lines = [
      `static ${declaration(type, own)}${initial || type === 'char *' ? ` = ${value.code.text}` : ''};`,
      isBuffer ? `module_param_string(${name}, ${own}, sizeof(${own}), ${mode});` : named,
      ...(description
        ? [`MODULE_PARM_DESC(${name}, ${stringLiteral(String(description)).text});`]
        : []),
    ];
    const at = cx.program.sources.locate(node);
    cx.file.define({
      section: 'variables',
      comments: commentsOfDeclaration(node),
      lines: lines.map((text) => ({ text, at, provisional: '' })),
    });
  };
  const own = cx.pass.named(
    handle,
    () => cx.file.names.claim(snakeCase(origins.get(handle)?.name ?? name)),
    define,
  );
  const declared = typeFrom(type, node);
  return kernelPlace(
    atom(own),
    declared.kind === 'string' && !isBuffer ? { ...declared, isLasting: true } : declared,
    own,
  );
}
