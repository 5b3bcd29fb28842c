// Enums and namespaces. Each is an object that its declarations, of which it may have several, fill.

import type { Expression, Statement } from '../ir.ts';
import { assign, binary, constant, member, perform } from './build.ts';
import type { Lowering } from './lowering.ts';
import { declareVars, define } from './patterns.ts';
import { ts } from './syntax.ts';

function open(lowering: Lowering, node: ts.EnumDeclaration | ts.ModuleDeclaration): Statement[] {
  const empty: Expression = { kind: 'object', properties: [], at: lowering.at(node) };
  return lowering.names.firstOf(node) === node ? [define(lowering, node, empty)] : [];
}

export function lowerEnum(lowering: Lowering, node: ts.EnumDeclaration): Statement[] {
  const statements = open(lowering, node);
  let next = constant(0);
  for (const part of node.members) {
    const at = lowering.at(part);
    const value = part.initializer ? lowering.expression(part.initializer) : next;
    const place = lowering.names.placeOf(part);
    const nameByNumber = assign(
      member(lowering.names.placeOf(node), place, at),
      constant((part.name as ts.Identifier).text),
      at,
    );
    statements.push(define(lowering, part, value), {
      kind: 'if',
      test: binary(
        '===',
        { kind: 'unary', operator: 'typeof', operand: place },
        constant('number'),
      ),
      consequent: [perform(nameByNumber)],
      alternate: [],
    });
    next = binary('+', place, constant(1));
  }
  return statements;
}

export function lowerNamespace(lowering: Lowering, node: ts.ModuleDeclaration): Statement[] {
  const { body } = node;
  if (!body || ts.isIdentifier(body)) return [];
  const inside = ts.isModuleBlock(body)
    ? [...declareVars(lowering, body), ...lowering.statements(body.statements)]
    : lowerNamespace(lowering, body);
  return [...open(lowering, node), { kind: 'block', body: inside }];
}
