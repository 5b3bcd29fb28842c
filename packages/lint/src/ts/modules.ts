// Lowers whole files.

import type { Comment, FunctionNode, SourceProblem, Statement } from '../ir.ts';
import { constant, declare } from './build.ts';
import { lowerExpression } from './expressions.ts';
import { lowerFunction } from './functions.ts';
import type { Lowering } from './lowering.ts';
import type { Names } from './names.ts';
import { declareVars } from './patterns.ts';
import { lowerStatements } from './statements.ts';
import { directiveComments, locationOf, type ts } from './syntax.ts';

export interface LoweredModule {
  code: Statement[];
  comments: Comment[];
  problems: SourceProblem[];
}

function createLowering(source: ts.SourceFile, names: Names, at: Lowering['at']): Lowering {
  const lowering: Lowering = {
    source,
    names,
    around: {},
    resources: [],
    at,
    expression: (node) => lowerExpression(lowering, node),
    statements: (nodes) => lowerStatements(lowering, nodes),
  };
  return lowering;
}

export function lowerModule(
  source: ts.SourceFile,
  { file, isCommonJs }: { file: string; isCommonJs?: boolean },
  names: Names,
): LoweredModule {
  const lowering = createLowering(source, names, (node) => locationOf(node, source, file));
  const code = [...declareVars(lowering, source), ...lowering.statements(source.statements)];
  if (isCommonJs) {
    const at = lowering.at(source);
    const value = { kind: 'object' as const, properties: [], at };
    const properties = [{ key: constant('exports'), value, at }];
    code.unshift(declare(names.commonJsModule(source), { kind: 'object', properties, at }, at));
  }
  return { code, comments: directiveComments(source, file), problems: names.takeProblems() };
}

/** A function of the language's own has no place in any file. */
export function lowerLibraryFunction(node: ts.FunctionDeclaration, names: Names): FunctionNode {
  const nowhere = { file: '', line: 0, column: 0 };
  return lowerFunction(
    createLowering(node.getSourceFile(), names, () => nowhere),
    node,
    '',
  );
}
