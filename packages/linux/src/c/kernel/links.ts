// `kernel_var` and `kernel_func`. What C cannot name directly is looked up when its object is there.

import { moduleName } from '@klpkit/input';
import type { CFunction, CSymbol } from '@klpkit/sdk';
import type { Handle } from '../build-time/values.ts';
import type { Context } from '../lower/context.ts';
import { kernelPlace } from '../lower/places.ts';
import { CALLS_PATCH, type Computed, type Place, type Value } from '../lower/values.ts';
import { type Code, atom, call, dereference } from '../output/code.ts';
import { snakeCase } from '../output/names.ts';
import { refuse } from '../refusal.ts';
import { commentsOfDeclaration } from '../source/comments.ts';
import type { ts } from '../source/syntax.ts';
import { type Signature, declaration, pointerTo } from '../types/c-types.ts';
import { type Call, allArguments, nullOnError, resultOf } from './arguments.ts';
import { directName, include, isIdentifier, typeFrom } from './catalogue.ts';
import { placeOfParameter } from './parameters.ts';

interface Link {
  name: string;
  object: string;
  sympos: number;
  node: ts.Node;
}

function linkOf({ args: [name, module = 'vmlinux', sympos = 0], node }: Handle): Link {
  if (
    typeof name !== 'string' ||
    typeof module !== 'string' ||
    !/^[\w-]+$/.test(module) ||
    !Number.isInteger(sympos)
  )
    refuse(
      node,
      'a link needs a name, and may have a module and a position',
      "Write it as kernel_func('name', 'module', 1).",
    );
  return { name, object: moduleName(module), sympos: sympos as number, node };
}

/** Naming a module's symbol would make the patch depend on that module. */
function directly({ name, object, sympos, node }: Link, symbol: CSymbol): string | undefined {
  return object === 'vmlinux' && sympos === 0 ? directName(name, symbol, node) : undefined;
}

function defineOnce(
  cx: Context,
  link: Link,
  claim: () => string,
  define: (name: string) => string[],
): string {
  const { name, object, sympos, node } = link;

  return cx.pass.named(cx.global('link', object, name, sympos), claim, (own) => {
    const at = cx.program.sources.locate(node);
    const lines = define(own).map((text) => ({ text, at }));
    cx.file.define({
      section: 'variables',

      comments: commentsOfDeclaration(node),
      lines,
    });
  });
}

function declareExported(cx: Context, link: Link, symbol: CSymbol, text: string): void {
  if (symbol.header || symbol.as) return;
  const lines = [{ text, at: cx.program.sources.locate(link.node) }];
  cx.pass.once(text, () => cx.file.define({ section: 'variables', name: link.name, lines }));
}

export function placeOfHandle(cx: Context, handle: Handle): Place {
  if (handle.maker === 'module_param') return placeOfParameter(cx, handle);
  const link = linkOf(handle);
  const { name, node } = link;
  const variable = cx.program.catalogue.variable(name, node);
  const type = typeFrom(variable.type, node);
  include(cx.file, variable, node);
  cx.program.catalogue.prepare(cx.file, type.text, node);
  const direct = directly(link, variable);
  if (direct) {
    cx.file.names.reserve(direct);
    declareExported(cx, link, variable, `extern ${declaration(type.text, name)};`);
    return kernelPlace(atom(direct), type, /(\w+)\W*$/.exec(direct)![1]!);
  }
  const pointer = defineOnce(
    cx,
    link,
    () => cx.file.names.claim(`${snakeCase(name)}_ptr`),
    (own) => {
      cx.pass.lookups.push({ ...link, keep: (address) => `${own} = ${address}` });
      return [
        `static ${declaration(pointerTo(type.text.endsWith(']') ? `typeof(${type.text})` : type.text), own)};`,
      ];
    },
  );
  return kernelPlace(dereference(atom(pointer)), type, pointer);
}

function prototypeOf({ result, parameters }: Signature, name: string): string {
  const list = parameters.map((each) =>
    each.name ? declaration(each.type.text, each.name) : each.type.text,
  );
  return `${declaration(result.text, name)}(${list.join(', ') || 'void'})`;
}

/** What C calls. A static call is direct, so it reaches functions whose address the kernel never takes. */
function calleeOf(cx: Context, link: Link, declared: CFunction, signature: Signature): string {
  const direct = directly(link, declared);
  if (direct) {
    cx.file.names.reserve(direct);
    declareExported(cx, link, declared, `${prototypeOf(signature, link.name)};`);
    return direct;
  }
  cx.file.include('linux/static_call.h');
  const claim = (): string =>
    cx.file.staticCalls.claim(isIdentifier(link.name) ? link.name : snakeCase(link.name));
  const key = defineOnce(cx, link, claim, (own) => {
    const type = cx.file.names.claim(`${snakeCase(link.name)}_fn`);
    cx.pass.lookups.push({ ...link, keep: (address) => `static_call_update(${own}, ${address})` });
    return [
      `typedef ${prototypeOf(signature, type)};`,
      `DEFINE_STATIC_CALL_NULL(${own}, ${type});`,
    ];
  });
  return `static_call(${key})`;
}

/** How C spells what a handle stands for. */
export function spellLink(cx: Context, handle: Handle): Code {
  if (handle.maker !== 'kernel_func') return placeOfHandle(cx, handle).code;
  const link = linkOf(handle);
  const declared = cx.program.catalogue.function(link.name, link.node);
  return atom(
    calleeOf(
      cx,
      link,
      declared,
      cx.program.catalogue.prepareSignature(cx.file, declared, link.node),
    ),
  );
}

function callDeclared(made: Call, link: Link, declared: CFunction): Computed {
  const { cx } = made;
  const signature = cx.program.catalogue.prepareSignature(cx.file, declared, link.node);
  const args = allArguments(made, signature);
  for (const { type } of args)
    if (type.shape) cx.inference.learn(type.shape.root.traits, 'given to the kernel');
  const code = call(calleeOf(cx, link, declared, signature), ...args.map((each) => each.code));
  const result = resultOf(made, code, signature.result, CALLS_PATCH);
  return declared.errorPointer && result.type.kind === 'pointer' ? nullOnError(cx, result) : result;
}

export function callLinked(cx: Context, handle: Handle, args: Value[], node: ts.Node): Value {
  if (handle.maker === 'defineInC')
    refuse(
      node,
      'a function from C can only be a `newFunc`',
      'Call it from the C file, or write it in TypeScript.',
    );
  const link = linkOf(handle);
  return callDeclared(
    { cx, name: link.name, args, node },
    link,
    cx.program.catalogue.function(link.name, link.node),
  );
}

export function callPlugin(made: Call): Value {
  const { cx, name, node } = made;
  const declared =
    cx.program.catalogue.findFunction(name) ??
    refuse(
      node,
      `${name} comes from a plugin or the config, which does not say how C spells it`,
      `Add c: { functions: { ${name}: { signature: '…', header: 'linux/…' } } } to the plugin.`,
    );
  return callDeclared(
    made,
    { name, object: 'vmlinux', sympos: 0, node },
    { exported: true, ...declared },
  );
}
