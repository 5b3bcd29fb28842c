// `using`: each resource is disposed of however its block is left, the last one first.

import type { Statement } from '../ir.ts';
import {
  UNDEFINED,
  assign,
  call,
  conditional,
  declare,
  isNullish,
  member,
  perform,
  read,
  wellKnownSymbol,
} from './build.ts';
import type { Lowering, Resource } from './lowering.ts';
import type { ts } from './syntax.ts';

export function registerForDisposal(lowering: Lowering, name: ts.Identifier): Statement {
  const resource = { variable: { name: name.text }, at: lowering.at(name) };
  lowering.resources.push(resource);
  return perform(assign(read(resource.variable), lowering.expression(name), resource.at));
}

function dispose({ variable, at }: Resource): Statement {
  const method = member(read(variable), wellKnownSymbol('dispose'), at);
  return perform(conditional(isNullish(read(variable)), UNDEFINED, call(method, [], at)));
}

/** Lowers a block. A file's top level stays out of a `try`, whose scope would hide its exports. */
export function disposing(
  lowering: Lowering,
  isTopLevel: boolean,
  lower: () => Statement[],
): Statement[] {
  const resources: Resource[] = [];
  const outer = lowering.resources;
  lowering.resources = resources;
  const statements = lower();
  lowering.resources = outer;
  if (resources.length === 0) return statements;
  return [
    ...resources.map(({ variable, at }) => declare(variable, UNDEFINED, at)),
    ...resources.reduceRight(
      (body, resource): Statement[] =>
        isTopLevel
          ? [...body, dispose(resource)]
          : [{ kind: 'try', body, finalizer: [dispose(resource)] }],
      statements,
    ),
  ];
}
