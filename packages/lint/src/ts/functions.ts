import type { Expression, FunctionNode, Property, Statement, Variable } from '../ir.ts';
import { call, constant, external, member, read } from './build.ts';
import { type Lowering, type Surroundings, unmodelled, within } from './lowering.ts';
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
  const own = ts.isArrowFunction(node) ? {} : surroundingsOf(lowering, node);
  lowered.receiver = own.receiver;
  lowered.rest = own.arguments;
  lowered.body = within(lowering, own, () => {
    const start = [
      ...node.parameters
        .filter((parameter) => !isThisParameter(parameter))
        .flatMap((parameter, index) =>
          own.arguments
            ? takeFromArguments(lowering, parameter, index)
            : addParameter(lowering, lowered, parameter),
        ),
      ...(prologue?.() ?? []),
    ];
    if (hasModifier(node, ts.SyntaxKind.AsyncKeyword)) {
      const reaches = namesUsedIn(lowering, node.body);
      const value: Expression = {
        kind: 'unfollowed',
        reason: unmodelled('an async function'),
        reaches,
        at,
      };
      return [...start, { kind: 'return', value, at }];
    }
    const body = lowerBody(lowering, node.body);
    if (!own.consumer) return [...start, ...body];
    // A generator runs when it is iterated, and calls the loop's body at each `yield`.
    const run: FunctionNode = { name, at, parameters: [own.consumer], body };
    const value = call(external('@generator'), [{ kind: 'function', function: run }], at);
    return [...start, { kind: 'return', value, at }];
  });
  return lowered;
}

/** All that code which is not lowered could get at. */
function namesUsedIn(lowering: Lowering, code: ts.Node | undefined): Expression[] {
  const used: Expression[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isPartOfTypeNode(node)) return;
    const isName = ts.isIdentifier(node) || node.kind === ts.SyntaxKind.ThisKeyword;
    if (isName || (ts.isPropertyAccessExpression(node) && ts.isIdentifier(node.expression)))
      used.push(lowering.expression(node as ts.Expression));
    if (ts.isPropertyAccessExpression(node)) visit(node.expression);
    else ts.forEachChild(node, visit);
  };
  if (code) visit(code);
  return used;
}

function surroundingsOf({ source }: Lowering, node: ts.FunctionLikeDeclaration): Surroundings {
  const usesArguments = (inner: ts.Node): boolean =>
    ts.isIdentifier(inner)
      ? inner.text === 'arguments'
      : Boolean(ts.forEachChild(inner, usesArguments));
  const mayUse = source.text.slice(node.pos, node.end).includes('arguments');
  return {
    receiver: { name: 'this' },
    arguments: mayUse && usesArguments(node) ? { name: 'arguments' } : undefined,
    consumer: node.asteriskToken && { name: '' },
  };
}

function takeFromArguments(
  lowering: Lowering,
  { name, initializer, dotDotDotToken }: ts.ParameterDeclaration,
  index: number,
): Statement[] {
  const [all, at] = [read(lowering.around.arguments!), lowering.at(name)];
  const given = dotDotDotToken
    ? call(member(all, 'slice', at), [constant(index)], at)
    : member(all, index, at);
  return bind(lowering, name, withDefault(lowering, given, initializer), true);
}

/** Gives the statements that take its default and destructure it. */
function addParameter(
  lowering: Lowering,
  lowered: FunctionNode,
  parameter: ts.ParameterDeclaration,
): Statement[] {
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
