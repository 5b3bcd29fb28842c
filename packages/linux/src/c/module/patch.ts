// The module around the functions: the patch itself, its init and exit, and what modinfo shows.

import { moduleName } from '@klpkit/input';
import type { PatchDefinition } from '@klpkit/sdk';
import { isHandle } from '../build-time/values.ts';
import { signatureFrom } from '../kernel/catalogue.ts';
import { placeOfParameter } from '../kernel/parameters.ts';
import { patchName } from '../kernel/states.ts';
import type { Context } from '../lower/context.ts';
import { loaded } from '../lower/members.ts';
import { referToCell } from '../lower/statics.ts';
import { known, valueOf } from '../lower/values.ts';
import { stringLiteral } from '../output/code.ts';
import { commentsOfDeclaration } from '../source/comments.ts';
import { ts } from '../source/syntax.ts';
import { reserveNamesOfC } from './c-source.ts';
import { defineLinker, requireLinks, reserveFinder } from './lookup.ts';
import {
  type Row,
  type Target,
  defineTable,
  linkInPrePatch,
  nodeOf,
  rowOf,
  translateObject,
} from './objects.ts';

function hook(
  cx: Context,
  patch: PatchDefinition,
  key: 'init' | 'exit',
  node: ts.Node,
): string | undefined {
  const signature = signatureFrom(key === 'init' ? 'int (void)' : 'void (void)', node);
  const role = {
    key,
    signature,
    name: key === 'init' ? 'set_up' : 'tear_down',
    prefersName: (own: string) => own === key,
  };
  let name: string | undefined;
  if (patch[key])
    cx.pass.attempt(
      () => (name = cx.translator.entry(cx, valueOf(patch[key]), role, node, known(patch))),
    );
  return name;
}

/** The body of the module's init. A refusal after a good `init` is undone by `exit`. */
function startingSteps(
  enable: string,
  init: string | undefined,
  exit: string | undefined,
): string[] {
  const first = init ? [`\tret = ${init}();`, '\tif (ret < 0)', '\t\treturn ret;', ''] : [];
  return [
    ...first,
    ...(exit
      ? [`\tret = ${enable};`, '\tif (ret)', `\t\t${exit}();`, '\treturn ret;']
      : [`\treturn ${enable};`]),
  ];
}

function defineLife(
  cx: Context,
  targets: Target[],
  init: string | undefined,
  exit: string | undefined,
  name: string,
  node: ts.Node,
): void {
  const linker = defineLinker(cx, 'vmlinux');
  const [declared, ...check] = linker ? requireLinks(linker, 'vmlinux') : [];
  const early = targets.flatMap(
    (target) => (target.name !== 'vmlinux' && defineLinker(cx, target.name)) || [],
  );
  const [start, stop] = ['livepatch_init', 'livepatch_exit'].map((each) =>
    cx.file.names.claim(each),
  );
  const declarations = [...(declared ? [declared] : []), ...(init || exit ? ['\tint ret;'] : [])];
  const lines = [
    `static int __init ${start}(void)`,
    '{',
    ...declarations,
    ...(linker ? [...check, ''] : declarations.length > 0 ? [''] : []),
    ...(early.length > 0
      ? [
          '\t/* For modules that are loaded already. Pre-patch reports what is missing. */',
          ...early.map((each) => `\t${each}();`),
          '',
        ]
      : []),
    ...startingSteps(`klp_enable_patch(&${patchName(cx)})`, init, exit),
    '}',
    '',
    `static void __exit ${stop}(void)`,
    '{',
    ...(exit ? [`\t${exit}();`] : []),
    '}',
    '',
    `module_init(${start});`,
    `module_exit(${stop});`,
    `MODULE_DESCRIPTION(${stringLiteral(`The livepatch ${name}`).text});`,
    'MODULE_LICENSE("GPL");',
    'MODULE_INFO(livepatch, "Y");',
  ];
  const at = cx.program.sources.locate(node);
  cx.file.define({ section: 'code', lines: lines.map((text) => ({ text, at })) });
}

/** The state's id goes by the author's name for it, if the source has one. */
function stateRow(cx: Context, state: { id: number; version: number }, patchNode: ts.Node): Row {
  const node = nodeOf(state, patchNode);
  const written = /\bid:\s*(\w+)\s*[,}]/.exec(node.getText())?.[1] ?? '';
  const cell = cx.program.topLevel.scopeOfFile(node).find(written);
  const id =
    cell?.isConstant && cell.value === state.id
      ? cx.realise(loaded(cx, referToCell(cx, cell, false, node), node), node).code.text
      : state.id;
  return { node, fields: [`.id = ${id},`, `.version = ${state.version},`] };
}

export function translatePatch(cx: Context, patch: PatchDefinition, node: ts.Node): void {
  const { handles } = cx.program.topLevel.sdk;
  reserveFinder(cx);
  for (const handle of handles)
    if (isHandle(handle, 'defineInC')) cx.pass.attempt(() => reserveNamesOfC(cx, handle));
  const name = patchName(cx);
  for (const handle of handles)
    if (isHandle(handle, 'module_param')) cx.pass.attempt(() => placeOfParameter(cx, handle));

  const targets = patch.objects.map((object) => translateObject(cx, object, node));
  const [init, exit] = [hook(cx, patch, 'init', node), hook(cx, patch, 'exit', node)];
  // Only an object of the patch hears that its module has come.
  for (const { object, node: at } of cx.pass.lookups)
    if (object !== 'vmlinux' && !targets.some((target) => target.name === object))
      targets.push({ name: object, node: at, funcs: [], callbacks: new Map(), comments: [] });
  for (const target of targets) linkInPrePatch(cx, target);

  const objects = defineTable(
    cx,
    'klp_object',
    'objs',
    targets.map((target) => rowOf(cx, target)),
  );
  const states = (patch.states ?? []).map((state) => stateRow(cx, state, node));
  const lines = [
    `static struct klp_patch ${name} = {`,
    '\t.mod = THIS_MODULE,',
    `\t.objs = ${objects},`,
    ...(states.length > 0
      ? [`\t.states = ${defineTable(cx, 'klp_state', 'states', states)},`]
      : []),
    ...(patch.replace ? ['\t.replace = true,'] : []),
    '};',
  ];
  const at = cx.program.sources.locate(node);
  cx.file.define({
    section: 'code',
    name,
    comments: ts.isCallExpression(node.parent) ? commentsOfDeclaration(node.parent) : [],
    lines: lines.map((text) => ({ text, at })),
    forward: `static struct klp_patch ${name};`,
  });
  defineLife(cx, targets, init, exit, moduleName(patch.name), node);
}
