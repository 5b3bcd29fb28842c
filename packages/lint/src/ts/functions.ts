import type { FunctionNode, Property, Statement, Variable } from '../ir.ts';
import { read } from './build.ts';
import { type Lowering, unfollowed, within } from './lowering.ts';
import { bind, declareVars, keyOf, variableOf, withDefault } from './patterns.ts';
import { hasModifier, ts } from './syntax.ts';

export type Method = ts.MethodDeclaration | ts.AccessorDeclaration;

const isThisParameter = ({ name }: ts.ParameterDeclaration): boolean =>
  ts.isIdentifier(name) && name.text === 'this';

/** `prologue` gives statements to run after the parameters are bound. */
export function lowerFunction(
  lowering: Lowering,
  node: ts.FunctionLikeDeclaration,
  name: string,
  prologue?: () => Statement[],
): FunctionNode {
  const at = lowering.at(node);
  const lowered: FunctionNode = { name, at, parameters: [], body: [] };
  if (node.asteriskToken || hasModifier(node, ts.SyntaxKind.AsyncKeyword)) {
    const value = unfollowed(lowering, node, 'an async function or generator');
    return { ...lowered, body: [{ kind: 'return', value, at }] };
  }
  if (!ts.isArrowFunction(node)) lowered.receiver = { name: 'this' };
  lowered.body = within(
    lowering,
    { receiver: lowered.receiver ?? lowering.around.receiver },
    () => [
      ...node.parameters.flatMap((parameter) => addParameter(lowering, lowered, parameter)),
      ...(prologue?.() ?? []),
      ...lowerBody(lowering, node.body),
    ],
  );
  return lowered;
}

/** Gives the statements that take its default and destructure it. */
function addParameter(
  lowering: Lowering,
  lowered: FunctionNode,
  parameter: ts.ParameterDeclaration,
): Statement[] {
  if (isThisParameter(parameter)) return [];
  const { name, initializer, dotDotDotToken } = parameter;
  const isPlain = ts.isIdentifier(name) && !initializer;
  const variable: Variable = isPlain ? variableOf(lowering, parameter) : { name: '' };
  if (dotDotDotToken) lowered.rest = variable;
  else lowered.parameters.push(variable);
  return isPlain
    ? []
    : bind(lowering, name, withDefault(lowering, read(variable), initializer), true);
}

function lowerBody(lowering: Lowering, body: ts.ConciseBody | undefined): Statement[] {
  if (!body) return [];
  return ts.isBlock(body)
    ? [...declareVars(lowering, body), ...lowering.statements(body.statements)]
    : [{ kind: 'return', value: lowering.expression(body), at: lowering.at(body) }];
}

export function lowerMethod(lowering: Lowering, node: Method): Property {
  const key = keyOf(lowering, node.name);
  const name = key.kind === 'constant' ? `.${key.value}` : '';
  const accessor = ts.isGetAccessor(node) ? 'get' : ts.isSetAccessor(node) ? 'set' : undefined;
  return {
    key,
    value: { kind: 'function', function: lowerFunction(lowering, node, name) },
    accessor,
    at: lowering.at(node),
  };
}
