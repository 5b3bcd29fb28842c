import type { Expression, FunctionNode, Property, Statement } from '../ir.ts';
import {
  UNDEFINED,
  assign,
  call,
  constant,
  declare,
  external,
  member,
  perform,
  read,
  sequence,
} from './build.ts';
import { hasModifier, ts } from './parser.ts';
import { bind, keyOf, withDefault } from './patterns.ts';
import { type Lowering, inScope, unfollowed } from './scope.ts';

type Method = ts.MethodDeclaration | ts.AccessorDeclaration;

const isThisParameter = ({ name }: ts.ParameterDeclaration): boolean =>
  ts.isIdentifier(name) && name.text === 'this';

/** `prologue` gives statements to run after the parameters are bound. */
export function lowerFunction(
  lowering: Lowering,
  node: ts.FunctionLikeDeclaration,
  name: string,
  prologue?: () => Statement[],
): FunctionNode {
  return inScope(lowering, (scope) => {
    const at = lowering.at(node);
    const lowered: FunctionNode = { name, at, parameters: [], body: [] };
    const { body } = lowered;
    if (node.asteriskToken || hasModifier(node, ts.SyntaxKind.AsyncKeyword)) {
      body.push({
        kind: 'return',
        value: unfollowed(lowering, node, 'an async function or generator'),
        at,
      });
      return lowered;
    }
    if (!ts.isArrowFunction(node)) lowered.receiver = scope.declare('this');
    for (const parameter of node.parameters) {
      if (isThisParameter(parameter)) continue;
      const isPlain = ts.isIdentifier(parameter.name) && !parameter.initializer;
      const variable = isPlain ? scope.declare(parameter.name.text) : { name: '' };
      if (parameter.dotDotDotToken) lowered.rest = variable;
      else lowered.parameters.push(variable);
      if (!isPlain)
        body.push(
          ...bind(
            lowering,
            parameter.name,
            withDefault(lowering, read(variable), parameter.initializer),
            true,
          ),
        );
    }
    body.push(...(prologue?.() ?? []));
    if (!node.body) return lowered;
    if (!ts.isBlock(node.body))
      body.push({
        kind: 'return',
        value: lowering.expression(node.body),
        at: lowering.at(node.body),
      });
    else
      lowered.body = [
        ...body,
        ...declareVars(lowering, node.body),
        ...lowering.statements(node.body.statements),
      ];
    return lowered;
  });
}

export function declareVars(lowering: Lowering, node: ts.Node): Statement[] {
  if (!/\bvar\b/.test(lowering.source.text.slice(node.pos, node.end))) return [];
  return lowering.scope
    .hoistVars(node)
    .map((variable) => declare(variable, undefined, lowering.at(node)));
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

/**
 * A class is its constructor, with the methods in `prototype`. `new` copies them into the instance.
 * The prototype also has each class that it belongs to as a key, for `instanceof`.
 */
export function lowerClass(lowering: Lowering, node: ts.ClassLikeDeclaration): Expression {
  const at = lowering.at(node);
  const heritage = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)
    ?.types[0];
  const base = heritage && lowering.expression(heritage.expression);
  const members = node.members.filter(
    (part) =>
      !hasModifier(part, ts.SyntaxKind.AbstractKeyword) &&
      !hasModifier(part, ts.SyntaxKind.DeclareKeyword),
  );
  const statics = members.filter(
    (part) =>
      ts.isClassStaticBlockDeclaration(part) || hasModifier(part, ts.SyntaxKind.StaticKeyword),
  );
  const own = members.filter((part) => !statics.includes(part));
  const outer = lowering.inClass;
  const lowered = inScope(lowering, (scope) => {
    const variable = scope.declare(node.name?.text ?? '');
    const self = read(variable);
    scope.bindings.set('this', variable);
    const constructor = lowerConstructor(lowering, node, own, base);
    const identities = base?.kind === 'external' ? [self, base] : [self];
    const prototype: Expression = {
      kind: 'object',
      properties: [
        ...(base && base.kind !== 'external'
          ? [{ kind: 'spread' as const, value: member(base, 'prototype', at) }]
          : []),
        ...identities.map((key) => ({ key, value: constant(true), at })),
        ...own.filter(isMethod).map((method) => lowerMethod(lowering, method)),
      ],
      at,
    };
    const statements = [
      declare(variable, { kind: 'function', function: constructor }, at),
      perform(assign(member(self, 'prototype', at), prototype, at)),
      ...statics.filter(isMethod).map((method) => {
        const { key, value, accessor } = lowerMethod(lowering, method);
        return perform(
          assign(
            member(self, key, at),
            accessor ? unfollowed(lowering, method, 'a static accessor') : value,
            at,
          ),
        );
      }),
      ...initializeFields(lowering, statics),
    ];
    return sequence(statements, self);
  });
  lowering.inClass = outer;
  return lowered;
}

const isMethod = (node: ts.ClassElement): node is Method =>
  (ts.isMethodDeclaration(node) || ts.isAccessor(node)) && Boolean(node.body);

function initializeFields(lowering: Lowering, members: readonly ts.ClassElement[]): Statement[] {
  return members.flatMap((node): Statement[] => {
    if (ts.isClassStaticBlockDeclaration(node)) return lowering.statements([node.body]);
    if (!ts.isPropertyDeclaration(node)) return [];
    const at = lowering.at(node);
    const value = node.initializer ? lowering.expression(node.initializer) : UNDEFINED;
    return [
      perform(
        assign(member(lowering.scope.resolve('this'), keyOf(lowering, node.name), at), value, at),
      ),
    ];
  });
}

function lowerConstructor(
  lowering: Lowering,
  node: ts.ClassLikeDeclaration,
  own: readonly ts.ClassElement[],
  base: Expression | undefined,
): FunctionNode {
  const at = lowering.at(node);
  const name = node.name?.text ?? '';
  const written = own.filter(ts.isConstructorDeclaration).find(({ body }) => body);
  const afterSuper = (): Statement[] => [
    ...(written?.parameters ?? []).flatMap(({ modifiers, name: field }) =>
      modifiers && ts.isIdentifier(field)
        ? [
            perform(
              assign(
                member(lowering.scope.resolve('this'), field.text, at),
                lowering.scope.resolve(field.text),
                at,
              ),
            ),
          ]
        : [],
    ),
    ...initializeFields(lowering, own),
  ];
  lowering.inClass = { base, afterSuper };
  if (written) return lowerFunction(lowering, written, name, base ? undefined : afterSuper);
  return inScope(lowering, (scope) => {
    const [receiver, rest] = [scope.declare('this'), { name: '' }];
    const body = base
      ? [perform(lowerSuperCall(lowering, [{ kind: 'spread', value: read(rest) }], node))]
      : afterSuper();
    return { name, at, parameters: [], rest, receiver, body };
  });
}

export function lowerSuperCall(
  lowering: Lowering,
  args: Parameters<typeof call>[1],
  node: ts.Node,
): Expression {
  const at = lowering.at(node);
  const { base, afterSuper } = lowering.inClass ?? {};
  if (!base || !afterSuper) return unfollowed(lowering, node, '`super`');
  const self = lowering.scope.resolve('this');
  // The language's own classes are plain functions that return the new object.
  const construct =
    base.kind === 'external'
      ? call(external('Object.assign'), [self, call(base, args, at)], at)
      : call(base, args, at, self);
  return sequence([perform(construct), ...afterSuper()], self);
}
