// The tables that tell the livepatch core what to patch.

import { moduleName } from '@klpkit/input';
import type { Callbacks, PatchFunction, PatchObject } from '@klpkit/sdk';
import { isHandle, origins } from '../build-time/values.ts';
import { signatureFrom } from '../kernel/catalogue.ts';
import type { Context, Role } from '../lower/context.ts';
import { known, valueOf } from '../lower/values.ts';
import { stringLiteral } from '../output/code.ts';
import { snakeCase } from '../output/names.ts';
import { commentLines } from '../output/statements.ts';
import { commentsOfDeclaration } from '../source/comments.ts';
import { ts } from '../source/syntax.ts';
import { takeFromC } from './c-source.ts';
import { defineLinker, requireLinks } from './lookup.ts';

const CALLBACKS = ['prePatch', 'postPatch', 'preUnpatch', 'postUnpatch'] as const;

/** An object of the patch, with the names that its functions have in C. */
export interface Target {
  name: string;
  node: ts.Node;
  funcs: (Omit<PatchFunction, 'newFunc'> & { newName: string; node: ts.Node })[];
  callbacks: Map<keyof Callbacks, string>;
  comments: string[];
}

export const nodeOf = (value: object | undefined, otherwise: ts.Node): ts.Node =>
  (value && origins.get(value)?.node) ?? otherwise;

function replacement(cx: Context, { oldName, newFunc }: PatchFunction, node: ts.Node): string {
  if (isHandle(newFunc, 'defineInC')) return takeFromC(cx, newFunc, oldName);
  const { catalogue } = cx.program;
  const original = catalogue.function(oldName, node);
  const role: Role = {
    key: original.signature,
    name: `patched_${oldName}`,
    prefersName: (own) => own === 'newFunc',
    signature: catalogue.prepareSignature(cx.file, original, node),
  };
  return cx.translator.entry(cx, valueOf(newFunc), role, node);
}

function callback(
  cx: Context,
  { name, callbacks }: PatchObject,
  key: keyof Callbacks,
  node: ts.Node,
): string {
  const signature = `${key === 'prePatch' ? 'int' : 'void'} (struct klp_object *obj)`;
  const fn = callbacks![key]!;
  const role: Role = {
    key: signature,
    name: name === 'vmlinux' ? key : `${name}_${key}`,
    prefersName: (own) => own === key,
    signature: signatureFrom(signature, node),
  };
  return cx.translator.entry(cx, valueOf(fn), role, nodeOf(fn, node), known(callbacks));
}

export function translateObject(cx: Context, object: PatchObject, patchNode: ts.Node): Target {
  const node = nodeOf(object, patchNode);
  const written = nodeOf(object.callbacks, node);
  const factory = ts.findAncestor(written, ts.isFunctionLike);
  const commented = new Set([node, factory ?? written]);
  const comments = [...commented].flatMap((each) =>
    each === patchNode ? [] : commentsOfDeclaration(each),
  );
  const target: Target = {
    name: moduleName(object.name),
    node,
    funcs: [],
    callbacks: new Map(),
    comments,
  };
  for (const func of object.funcs) {
    const at = nodeOf(func, node);
    cx.pass.attempt(() =>
      target.funcs.push({
        oldName: func.oldName,
        sympos: func.sympos,
        newName: replacement(cx, func, at),
        node: at,
      }),
    );
  }
  for (const key of CALLBACKS)
    if (object.callbacks?.[key])
      cx.pass.attempt(() => target.callbacks.set(key, callback(cx, object, key, node)));
  return target;
}

/** A module's symbols are found each time that it is patched, as it may have been loaded anew. */
export function linkInPrePatch(cx: Context, target: Target): void {
  const linker = target.name === 'vmlinux' ? undefined : defineLinker(cx, target.name);
  if (!linker) return;
  const own = target.callbacks.get('prePatch');
  const name = cx.file.names.claim(`${snakeCase(target.name)}_link_and_pre_patch`);
  const lines = [
    `static int ${name}(struct klp_object *obj)`,
    '{',
    ...requireLinks(linker, target.name),
    `\treturn ${own ? `${own}(obj)` : 0};`,
    '}',
  ];
  const at = cx.program.sources.locate(target.node);
  cx.file.define({ section: 'code', name, lines: lines.map((text) => ({ text, at })) });
  target.callbacks.set('prePatch', name);
}

export interface Row {
  fields: string[];
  node: ts.Node;
}

/** An array that ends with an empty entry. */
export function defineTable(cx: Context, type: string, wanted: string, rows: Row[]): string {
  const name = cx.file.names.claim(wanted);
  const entries = rows.flatMap(({ fields, node }) =>
    ['\t{', ...fields.map((field) => `\t\t${field}`), '\t},'].map((text) => ({
      text,
      at: cx.program.sources.locate(node),
    })),
  );
  cx.file.define({
    section: 'code',
    name,
    lines: [
      { text: `static struct ${type} ${name}[] = {` },
      ...entries,
      { text: '\t{ }' },
      { text: '};' },
    ],
  });
  return name;
}

export function rowOf(cx: Context, { name, node, funcs, callbacks, comments }: Target): Row {
  const rows = funcs.map(({ oldName, newName, sympos, node: at }) => ({
    node: at,
    fields: [
      ...commentLines(at === node ? [] : commentsOfDeclaration(at)),
      `.old_name = ${stringLiteral(oldName).text},`,
      `.new_func = ${newName},`,
      ...(sympos ? [`.old_sympos = ${sympos},`] : []),
    ],
  }));
  const set = CALLBACKS.flatMap((key) =>
    callbacks.has(key) ? `\t.${snakeCase(key)} = ${callbacks.get(key)},` : [],
  );
  return {
    node,
    fields: [
      name === 'vmlinux'
        ? '/* An object with no name is vmlinux. */'
        : `.name = ${stringLiteral(name).text},`,
      `.funcs = ${defineTable(cx, 'klp_func', `${snakeCase(name)}_funcs`, rows)},`,
      ...commentLines(comments),
      ...(set.length > 0 ? ['.callbacks = {', ...set, '},'] : []),
    ],
  };
}
