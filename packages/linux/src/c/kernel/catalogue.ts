// The real types of a patch's kernel: the author's declarations, over the plugins', over the built-in ones.

import { didYouMean } from '@klpkit/input';
import { defaultKernel, originalByConvention } from '@klpkit/kernel-api/c';
import type { CDeclarations, CFunction, CStruct, CSymbol, CVariable } from '@klpkit/sdk';
import type { CFile } from '../output/file.ts';
import { refuse } from '../refusal.ts';
import type { ts } from '../source/syntax.ts';
import {
  type CType,
  type Signature,
  declaration,
  parseSignature,
  parseType,
} from '../types/c-types.ts';

const TYPES_HELP =
  'Write a type of C such as `unsigned int`, `bool`, `const char *` or `struct sock *`. For a typedef, write the type behind it.';

export const isIdentifier = (name: unknown): name is string =>
  typeof name === 'string' && /^[A-Za-z_]\w*$/.test(name);

export function typeFrom(text: unknown, node: ts.Node): CType {
  return (
    (typeof text === 'string' && parseType(text)) ||
    refuse(node, `the C type ${JSON.stringify(text)} is not understood`, TYPES_HELP)
  );
}

export function signatureFrom(text: unknown, node: ts.Node): Signature {
  const signature = typeof text === 'string' ? parseSignature(text) : undefined;
  const types = signature && [signature.result, ...signature.parameters.map(({ type }) => type)];
  if (!types || types.some(({ kind }) => kind === 'struct' || kind === 'array'))
    refuse(
      node,
      `the C signature ${JSON.stringify(text)} is not understood`,
      `Write it as \`int (struct sock *sk, u32 count)\`. ${TYPES_HELP}`,
    );
  return signature;
}

export function include(file: CFile, { header }: CSymbol, node: ts.Node): void {
  if (header !== undefined && !/^\w[\w/.+-]*\.h$/.test(header))
    refuse(
      node,
      `${JSON.stringify(header)} is not the name of a header`,
      'Write it as `linux/skbuff.h`.',
    );
  file.include(header);
}

/** How C names a symbol that needs no lookup. */
export function directName(
  name: string,
  { as, exported }: CSymbol,
  node: ts.Node,
): string | undefined {
  if (as !== undefined && !/^[A-Za-z_]\w*((\.|->)[A-Za-z_]\w*|\[\w+\])*$/.test(as))
    refuse(
      node,
      `${JSON.stringify(as)} is not a name, a field or an element in C`,
      'Write `as` like `init_net.ipv4.sysctl_tcp_ecn`.',
    );
  return as ?? (exported && isIdentifier(name) ? name : undefined);
}

export class Catalogue {
  private readonly variables = new Map<string, CVariable>();
  private readonly functions = new Map<string, CFunction>();
  private readonly structs = new Map<string, CStruct>();
  private readonly prepared = new WeakMap<CFile, Set<string>>();

  constructor(declarations: readonly CDeclarations[]) {
    for (const { variables = {}, functions = {}, structs = {} } of [
      defaultKernel,
      ...declarations,
    ]) {
      for (const [name, each] of Object.entries(variables)) this.variables.set(name, each);
      for (const [name, each] of Object.entries(functions)) this.functions.set(name, each);
      for (const [name, each] of Object.entries(structs)) {
        const earlier = this.structs.get(name);
        this.structs.set(name, {
          ...earlier,
          ...each,
          fields: { ...earlier?.fields, ...each?.fields },
        });
      }
    }
  }

  variable(name: string, node: ts.Node): CVariable {
    return (
      this.variables.get(name) ??
      refuse(
        node,
        `the C type of ${JSON.stringify(name)} is not known${didYouMean(name, this.variables.keys())}`,
        `Give it in the patch: c: { variables: { ${name}: { type: 'int' } } }.`,
      )
    );
  }

  /** How the SDK would link to a declared symbol. Undefined for any other name. */
  linkTo(name: string): { maker: string; module: string | undefined } | undefined {
    const symbol = this.variables.get(name) ?? this.functions.get(name);
    return (
      symbol && {
        maker: this.variables.has(name) ? 'kernel_var' : 'kernel_func',
        module: symbol.module,
      }
    );
  }

  /** Undefined if nothing says how C spells it. */
  findFunction(name: string): CFunction | undefined {
    return this.functions.get(name) ?? originalByConvention(name);
  }

  function(name: string, node: ts.Node): CFunction {
    return (
      this.findFunction(name) ??
      refuse(
        node,
        `the C prototype of ${JSON.stringify(name)} is not known${didYouMean(name, this.functions.keys())}`,
        `Give it in the patch: c: { functions: { ${name}: { signature: 'int (struct sock *sk)', header: 'net/sock.h' } } }.`,
      )
    );
  }

  field(tag: string, name: string, node: ts.Node): CType {
    const { fields = {} } = this.structs.get(tag) ?? {};
    if (Object.hasOwn(fields, name) && isIdentifier(name)) return typeFrom(fields[name], node);
    return refuse(
      node,
      `the C type of the field \`${name}\` of \`${tag}\` is not known${didYouMean(name, Object.keys(fields))}`,
      `Give it in the patch: c: { structs: { ${tag}: { header: 'linux/…', fields: { ${name}: 'int' } } } }.`,
    );
  }

  /** Sees to it that the file knows a type that it points at. */
  prepare(file: CFile, type: string, node: ts.Node): void {
    const [, tag] = /^struct (\w+)/.exec(type) ?? [];
    const prepared = this.prepared.get(file) ?? new Set();
    if (!tag || prepared.has(tag)) return;
    this.prepared.set(file, prepared.add(tag));
    file.tags.reserve(tag);
    const struct = this.structs.get(tag);
    if (!struct || struct.header !== undefined) return struct && include(file, struct, node);
    const fields = Object.keys(struct.fields).map((name) => {
      const { text } = this.field(tag, name, node);
      this.prepare(file, text, node);
      return `\t${declaration(text, name)};`;
    });
    const lines = fields.length > 0 ? [`struct ${tag} {`, ...fields, '};'] : [`struct ${tag};`];
    file.define({
      section: 'types',
      name: `struct ${tag}`,
      lines: lines.map((text) => ({ text })),
    });
  }

  /** As `prepare`, for a prototype. A struct that no header may declare is declared here. */
  prepareSignature(file: CFile, { header, signature: text }: CFunction, node: ts.Node): Signature {
    const signature = signatureFrom(text, node);
    include(file, { header }, node);
    for (const type of [signature.result, ...signature.parameters.map((each) => each.type)]) {
      const [, tag] = /struct (\w+)/.exec(type.text) ?? [];
      if (tag && !header && !this.structs.has(tag)) this.structs.set(tag, { fields: {} });
      if (tag) this.prepare(file, `struct ${tag}`, node);
    }
    return signature;
  }
}
