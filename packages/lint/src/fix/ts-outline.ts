// The outline of TypeScript and JavaScript.

import { hasModifier, ts } from '../ts/syntax.ts';
import {
  type FunctionText,
  type Outline,
  type Registration,
  type Statement,
  type Word,
  wordsIn,
} from './outline.ts';
import type { Span } from './text.ts';

const JUMP = /^(return|throw)$/;
const OWN_TO_A_CALL = /^(arguments|super)$/;

const spanOf = (node: ts.Node): Span => ({ start: node.getStart(), end: node.end });

/** Every node and token, in the order of the text. */
function nodesOf(text: string): ts.Node[] {
  const nodes: ts.Node[] = [];
  const pending: ts.Node[] = [ts.createSourceFile('mended.ts', text, ts.ScriptTarget.Latest, true)];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (ts.isJSDoc(node)) continue;
    nodes.push(node);
    for (const child of node.getChildren().toReversed()) pending.push(child);
  }
  return nodes;
}

const boundBy = (name: ts.BindingName): string[] =>
  ts.isIdentifier(name)
    ? [name.text]
    : name.elements.flatMap((each) => (ts.isBindingElement(each) ? boundBy(each.name) : []));

function statementOf(node: ts.Node, all: readonly Word[]): Statement {
  const words = wordsIn(all, spanOf(node));
  const name = ts.isDeclarationStatement(node) ? node.name?.getText() : undefined;
  return {
    ...spanOf(node),
    words,
    declares: ts.isVariableStatement(node)
      ? node.declarationList.declarations.flatMap((each) => boundBy(each.name))
      : [name ?? []].flat(),
    // A `var` in a block declares for the whole function.
    governsRest:
      words[0]?.text === 'using' ||
      words.some(({ text }, index) => JUMP.test(text) || (text === 'var' && index > 0)),
  };
}

const scopeOf = (node: ts.Node): ts.Node | undefined =>
  ts.findAncestor(
    node.parent,
    (outer) =>
      ts.isBlock(outer) ||
      ts.isModuleBlock(outer) ||
      ts.isFunctionLike(outer) ||
      ts.isClassLike(outer),
  );

/** The statement that gives a function its name, if it does nothing else. */
function definitionOf(node: ts.Node): { statement: ts.Node; name: ts.Node } | undefined {
  if (ts.isFunctionDeclaration(node)) return node.name && { statement: node, name: node.name };
  const { parent } = node;
  return ts.isVariableDeclaration(parent) &&
    ts.isVariableDeclarationList(parent.parent) &&
    parent.parent.declarations.length === 1
    ? { statement: parent.parent.parent, name: parent.name }
    : undefined;
}

/** A statement counts by its first token, which another may take for its own continuation. */
const partsOf = (text: string): string[] =>
  nodesOf(text).flatMap((node) => {
    if (ts.isToken(node)) return node.getText();
    return ts.isExpressionStatement(node) ? `statement ${node.getFirstToken()!.getText()}` : [];
  });

export function outlineTypeScript(text: string): Outline {
  const nodes = nodesOf(text);
  const wordOf = new Map<ts.Node | undefined, Word>(
    nodes
      .filter((node) => ts.isToken(node) && node.getWidth() > 0)
      .map((node) => [
        node,
        { ...spanOf(node), text: node.getText(), isName: ts.isIdentifier(node) },
      ]),
  );
  const words = [...wordOf.values()];

  const functionNodeAt = (offset: number): ts.FunctionLikeDeclaration | undefined =>
    nodes.find(
      (node): node is ts.FunctionLikeDeclaration =>
        ts.isFunctionLike(node) && node.getStart() === offset,
    );

  function registrationsOf(node: ts.Node, name: string | undefined): Registration[] {
    return nodes.filter(ts.isObjectLiteralElementLike).flatMap((entry) => {
      const key = wordOf.get(entry.name);
      if (!key || !ts.isObjectLiteralExpression(entry.parent)) return [];
      const given = ts.isPropertyAssignment(entry) ? entry.initializer : entry;
      const value = ts.isShorthandPropertyAssignment(entry) ? key : wordOf.get(given);
      const isIt = given === node || (name !== undefined && value?.text === name);
      return isIt ? { entry: spanOf(entry), separator: ',', key, value } : [];
    });
  }

  function functionAt(offset: number): FunctionText | undefined {
    const node = functionNodeAt(offset);
    if (!node?.body || node.asteriskToken) return undefined;
    const { statement, name } = definitionOf(node) ?? {};
    const word = wordOf.get(name);
    const isPrivate = !statement || !hasModifier(statement, ts.SyntaxKind.ExportKeyword);
    const parts = ts.isBlock(node.body) ? [...node.body.statements] : [node.body];
    return {
      definition: statement &&
        word && { ...spanOf(statement), name: word, isPrivate, isWhole: true },
      parameters: node.parameters.flatMap((parameter) => boundBy(parameter.name)),
      body: spanOf(node.body),
      isExpression: !ts.isBlock(node.body),
      statements: parts.map((part) => statementOf(part, words)),
      sharesScope(used, there) {
        const other = functionNodeAt(there)!;
        const areMethodsOfOne =
          ts.isMethodDeclaration(node) &&
          ts.isMethodDeclaration(other) &&
          node.parent === other.parent;
        return (
          scopeOf(node) === scopeOf(other) &&
          used.every((each) =>
            each.text === 'this' ? areMethodsOfOne : !OWN_TO_A_CALL.test(each.text),
          )
        );
      },
      registration(key) {
        const found = registrationsOf(node, word?.text).filter((each) => key.test(each.key.text));
        return found.length === 1 ? found[0] : undefined;
      },
    };
  }

  return {
    text,
    words,
    indent: /^([ \t]+)[^\s*]/m.exec(text)?.[1] ?? '  ',
    hoists: true,
    namedElsewhere: new Set(),
    partsOf,
    functionAt,
    importOf: (name) =>
      wordOf.get(nodes.filter(ts.isImportSpecifier).find((each) => each.getText() === name)?.name),
  };
}
