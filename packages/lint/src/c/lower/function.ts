import type { FunctionNode, Statement } from '../../ir.ts';
import type { Token } from '../source/tokens.ts';
import type { Parameter } from '../syntax/outline.ts';
import type { Syntax } from '../syntax/parser.ts';
import { read, run } from './build.ts';
import { zeroOf } from './initialiser.ts';
import { converted, integerOf } from './integers.ts';
import type { Scope } from './scope.ts';
import { shapeOfTokens } from './shapes.ts';
import { lowerBlock } from './statement.ts';

export function lowerFunction(
  { text, at, added }: Token,
  declared: Parameter[],
  body: Syntax[],
  scope: Scope,
): FunctionNode {
  const copies: Statement[] = [];
  const parameters = declared.map(({ name, type }) => {
    const shape = shapeOfTokens(type, scope.file);
    const variable = scope.declare(name, shape);
    const integer = integerOf(shape);
    scope.assigned.add(variable);
    if (integer)
      copies.push(
        run({
          kind: 'assign',
          target: read(variable),
          value: converted(read(variable), integer, undefined),
          at,
        }),
      );
    if (shape.kind !== 'struct') return variable;
    const original = { name };
    copies.push(
      { kind: 'declare', variable, value: zeroOf({ kind: 'struct', fields: [] }, at), at },
      run({ kind: 'assign', target: read(variable), value: read(original), at }),
    );
    return original;
  });
  const statements = [...copies, ...lowerBlock(body, scope.nested())];
  return { name: text, at, parameters, body: statements, existsInKernel: !added };
}
