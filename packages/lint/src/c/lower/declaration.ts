import type { Expression, Statement, Variable } from '../../ir.ts';
import { CONSTRUCT } from '../dialect/macros.ts';
import { child, type Syntax } from '../syntax/parser.ts';
import { callKernel, constant, read, run } from './build.ts';
import { argumentsOf, calleeName, type ExpressionLowerer } from './expression.ts';
import { lowerInitialiserList, zeroOf } from './initialiser.ts';
import type { Declared } from './shapes.ts';

export function lengthOf(
  { shape, value }: Declared,
  lowerer: ExpressionLowerer,
): Expression | undefined {
  if (shape.kind !== 'array') return undefined;
  if (shape.length) return lowerer.value(shape.length);
  if (value?.type !== 'initializer_list') return undefined;
  const indexes = lowerInitialiserList(value, shape, (node) =>
    /^(number_literal|identifier)$/.test(node.type) ? lowerer.value(node) : constant(0),
  );
  return indexes.kind === 'array' ? constant(indexes.elements.length) : undefined;
}

function isAllZero(node: Syntax): boolean {
  if (node.type === 'initializer_list') return node.children.every(isAllZero);
  return node.type === 'initializer_pair'
    ? isAllZero(child(node, 'value')!)
    : /^(0|NULL)$/.test(node.text);
}

/**
 * Storage, and apart from it what fills it, because the initialisers of statics may take each
 * other's addresses.
 */
export function lowerStorage(
  variable: Variable,
  { name, shape, value }: Declared,
  lowerer: ExpressionLowerer,
): { declaration: Statement; initialisers: Statement[] } {
  const { at } = name!.token;
  const declaration: Statement = { kind: 'declare', variable, value: zeroOf(shape, at), at };
  variable.isSlot = !value;
  if (!value || (shape.kind === 'array' && shape.length && isAllZero(value)))
    return { declaration, initialisers: [] };

  let initialiser: Expression;
  if (calleeName(value) === CONSTRUCT) initialiser = lowerer.value(argumentsOf(value)[0]!);
  else if (shape.kind === 'array' && value.type !== 'initializer_list')
    initialiser = callKernel('strcpy', [read(variable), lowerer.value(value)], at);
  else {
    const isList = value.type === 'initializer_list';
    const contents = isList
      ? lowerInitialiserList(value, shape, lowerer.valueAs)
      : lowerer.valueAs(value, shape);
    initialiser = { kind: 'assign', target: read(variable), value: contents, at };
  }
  return { declaration, initialisers: [run(initialiser)] };
}

/** The names and values of an `enum`'s body. */
export function* enumerators(
  body: Syntax,
  lowerer: ExpressionLowerer,
): Generator<[name: string, value: Expression]> {
  let base: Expression = constant(0);
  let offset = 0;
  for (const enumerator of body.children) {
    const given = child(enumerator, 'value');
    if (given) [base, offset] = [lowerer.value(given), 0];
    const value: Expression =
      base.kind === 'constant' && typeof base.value === 'number'
        ? constant(base.value + offset)
        : { kind: 'binary', operator: '+', left: base, right: constant(offset) };
    yield [child(enumerator, 'name')!.text, value];
    offset++;
  }
}
