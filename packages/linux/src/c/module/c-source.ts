// A replacement that the author wrote in C. Its file becomes part of the one that is generated.

import { dirname, resolve } from 'node:path';
import { messageOf } from '@klpkit/input';
import { sdkObjects } from '@klpkit/kernel-api/c';
import type { Cell } from '../build-time/scope.ts';
import { Handle, isHandle } from '../build-time/values.ts';
import { isIdentifier } from '../kernel/catalogue.ts';
import { spellLink } from '../kernel/links.ts';
import type { Context } from '../lower/context.ts';
import { loaded } from '../lower/members.ts';
import { referToCell } from '../lower/statics.ts';
import { dereference, identifiersIn } from '../output/code.ts';
import { snakeCase } from '../output/names.ts';
import { refuse } from '../refusal.ts';
import { declaration } from '../types/c-types.ts';

interface CSource {
  path: string;
  text: string;
  /** Without its comments and its character constants. */
  code: string;
}

function read(cx: Context, { args: [file], node }: Handle): CSource {
  const { sources } = cx.program;
  if (typeof file !== 'string' || !file.endsWith('.c'))
    refuse(
      node,
      'defineInC needs the path of a .c file',
      "Write it as defineInC('./show.c', 'patched_show').",
    );
  const path = resolve(dirname(sources.pathOf(node)!), file);
  try {
    const text = sources.readC(path);
    return {
      path,
      text,
      code: text.replace(/("(?:\\.|[^"\\\n])*")|'(?:\\.|[^'\\\n])*'|\/\*[^]*?\*\/|\/\/.*/g, '$1'),
    };
  } catch (error) {
    return refuse(node, messageOf(error), 'Give its path from the folder of this file.');
  }
}

const definesFunction = (code: string, name: string): boolean =>
  new RegExp(`^\\S.*\\b${name}\\s*\\([^;{}]*\\)\\s*\\{|^${name}\\s*\\(`, 'm').test(code);

/** As a macro, a function or a static variable. */
const definesItself = (code: string, name: string): boolean =>
  new RegExp(
    `^#\\s*define\\s+${name}\\b|^static\\b[^=;{(]*(\\b|[A-Z]\\()${name}\\s*[=;[),]`,
    'm',
  ).test(code) || definesFunction(code, name);

/** What the C file uses of the TypeScript file that names it: constants, parameters and locks, by their names in C. */
function sharedNames(cx: Context, { node }: Handle, code: string): Map<string, Cell> {
  const { topLevel } = cx.program;
  const used = new Set(identifiersIn(code));
  const cells = [...topLevel.scopeOfFile(node).bindings].filter(
    ([, cell]) => !topLevel.sdk.isConstant(cell),
  );
  const named = cells.flatMap(([name, cell]): [string, Cell][] => {
    if (cell.isConstant && ['number', 'string'].includes(typeof cell.value))
      return [[snakeCase(name).toUpperCase(), cell]];
    return isHandle(cell.value, 'module_param', ...Object.keys(sdkObjects))
      ? [[snakeCase(name), cell]]
      : [];
  });
  return new Map(named.filter(([name]) => used.has(name) && !definesItself(code, name)));
}

/** Keeps the generated names clear of every name in the C file, but for those that it shares. */
export function reserveNamesOfC(cx: Context, handle: Handle): void {
  const { code } = read(cx, handle);
  const shared = sharedNames(cx, handle, code);
  for (const name of identifiersIn(code)) {
    if (name.startsWith('struct ')) cx.file.tags.reserve(name.replace('struct ', ''));
    else if (!shared.has(name)) cx.file.names.reserve(name);
  }
}

function spellShared(cx: Context, cell: Cell, { node }: Handle): string {
  if (isHandle(cell.value, 'module_param')) return spellLink(cx, cell.value).text;
  const { code } = cx.realise(loaded(cx, referToCell(cx, cell, false, node), node), node);
  return code.text.startsWith('&') ? dereference(code).text : code.text;
}

/** The names that the C file uses and the generated code spells otherwise. */
function aliasesFor(cx: Context, handle: Handle, code: string): [name: string, code: string][] {
  const links = [...new Set(identifiersIn(code))].flatMap((name) => {
    const link = cx.program.catalogue.linkTo(name);
    return link && !definesItself(code, name)
      ? new Handle(link.maker, [name, link.module], handle.node)
      : [];
  });
  const aliases = new Map([
    ...[...sharedNames(cx, handle, code)].map(
      ([name, cell]) => [name, spellShared(cx, cell, handle)] as const,
    ),
    ...links.map((each) => {
      const { text, parts } = spellLink(cx, each);
      return [each.args[0] as string, parts ? `(${text})` : text] as const;
    }),
  ]);
  return [...aliases].filter(([name, spelt]) => name !== spelt);
}

function include(cx: Context, handle: Handle, { path, text, code }: CSource): void {
  const local = /^\s*#\s*include\s*("[^"]*")/m.exec(code);
  if (local)
    refuse(
      handle.node,
      `the C file includes ${local[1]}, and the module is built from one file`,
      'Copy what it needs into the C file.',
    );
  const aliases = aliasesFor(cx, handle, code);
  const own = text
    .trimEnd()
    .split('\n')
    .map((line, index) => ({
      text: line,
      at: { file: path, line: index + 1, column: 1 },
      isVerbatim: true,
    }));
  const body = own.slice(Number(own[0]!.text.startsWith('// SPDX-License-Identifier')));
  const start = body.findLastIndex((line) => /^\s*#\s*include\b/.test(line.text)) + 1;
  const lines = [
    ...body.slice(0, start),
    ...aliases.map(([name, spelt]) => ({ text: `#define ${name} ${spelt}` })),
    ...body.slice(start),
    ...aliases.map(([name]) => ({ text: `#undef ${name}` })),
  ];
  cx.file.define({ section: 'code', lines });
}

/** Returns the function's name. If the original's prototype is known, the compiler holds it to that. */
export function takeFromC(cx: Context, handle: Handle, oldName: string): string {
  const [file, name] = handle.args;
  const source = read(cx, handle);
  if (!isIdentifier(name) || !definesFunction(source.code, name))
    refuse(
      handle.node,
      `${String(file)} does not define a function ${JSON.stringify(name)}`,
      'Give the name that the replacement has in the C file.',
    );
  const original = cx.program.catalogue.findFunction(oldName);
  const signature =
    original && cx.program.catalogue.prepareSignature(cx.file, original, handle.node);
  cx.pass.once(source.path, () => include(cx, handle, source));
  if (signature) {
    const prototype = `${declaration(signature.result.text, '')}(${signature.parameters.map(({ type }) => type.text).join(', ') || 'void'})`;
    const text = `static_assert(__same_type(${name}, ${prototype}), "a replacement has its original's prototype");`;
    cx.file.define({
      section: 'code',
      lines: [{ text, at: cx.program.sources.locate(handle.node) }],
    });
  }
  return name;
}
