// Questions about syntax that need no types.

import { ts } from 'ts-morph';
import { refuse } from '../refusal.ts';

export { ts };
export const Kind = ts.SyntaxKind;

export type FunctionNode = ts.FunctionLikeDeclaration;

/** Without the parentheses and type assertions around it. */
export function bare(node: ts.Expression): ts.Expression {
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAsExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isTypeAssertionExpression(node);
  return isWrapper ? bare(node.expression) : node;
}

export function hasModifier(node: ts.Node, kind: ts.SyntaxKind): boolean {
  return (
    (node as { modifiers?: ts.NodeArray<ts.Node> }).modifiers?.some((each) => each.kind === kind) ??
    false
  );
}

/** A statement that leaves nothing behind when it runs. */
export function isOnlyTypes(node: ts.Statement): boolean {
  return (
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isEmptyStatement(node) ||
    hasModifier(node, Kind.DeclareKeyword) ||
    (ts.isFunctionDeclaration(node) && !node.body)
  );
}

export function keywordOf(list: ts.VariableDeclarationList): 'let' | 'const' | 'using' {
  const flags: ts.NodeFlags = list.flags & ts.NodeFlags.BlockScoped;
  if (flags === ts.NodeFlags.Let) return 'let';
  if (flags === ts.NodeFlags.Const) return 'const';
  if (flags === ts.NodeFlags.Using) return 'using';
  return refuse(
    list,
    'this kind of declaration is not translated',
    'Use `let`, `const` or `using`.',
  );
}

export const operatorOf = (node: ts.BinaryExpression): string =>
  ts.tokenToString(node.operatorToken.kind)!;

export const isAssignment = ({ operatorToken: { kind } }: ts.BinaryExpression): boolean =>
  kind >= Kind.FirstAssignment && kind <= Kind.LastAssignment;

export type Step = ts.PrefixUnaryExpression | ts.PostfixUnaryExpression;

export const isStep = (node: ts.Node): boolean =>
  (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
  (node.operator === Kind.PlusPlusToken || node.operator === Kind.MinusMinusToken);

export type Member = ts.PropertyAccessExpression | ts.ElementAccessExpression;

export const isMember = (node: ts.Node): node is Member =>
  ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);

export const isLiteralData = (node: ts.Expression): boolean =>
  ts.isObjectLiteralExpression(bare(node)) || ts.isArrayLiteralExpression(bare(node));

/** The parameters that get arguments. */
export const parametersOf = (node: FunctionNode): ts.ParameterDeclaration[] =>
  node.parameters.filter(({ name }) => !ts.isIdentifier(name) || name.text !== 'this');

export function descendants(
  root: ts.Node,
  enters: (node: ts.Node) => boolean = () => true,
): ts.Node[] {
  const found: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    found.push(node);
    if (enters(node)) ts.forEachChild(node, visit);
  };
  ts.forEachChild(root, visit);
  return found;
}

export const returnsOf = (node: FunctionNode): ts.ReturnStatement[] =>
  descendants(node, (each) => !ts.isFunctionLike(each)).filter(ts.isReturnStatement);

function targetsOf(node: ts.Expression): ts.Expression[] {
  const target = bare(node);
  return ts.isArrayLiteralExpression(target) ? target.elements.flatMap(targetsOf) : [target];
}

const assignedNames = new WeakMap<ts.Node, Set<string>>();

/** Whether anything of this name is assigned to, in the function that declares it. */
export function isReassigned(name: ts.Identifier): boolean {
  const owner = ts.findAncestor(name.parent, ts.isFunctionLike) ?? name.getSourceFile();
  if (!assignedNames.has(owner)) {
    const targets = descendants(owner).flatMap((node) => {
      if (isStep(node)) return targetsOf((node as Step).operand);
      return ts.isBinaryExpression(node) && isAssignment(node) ? targetsOf(node.left) : [];
    });
    assignedNames.set(owner, new Set(targets.filter(ts.isIdentifier).map(({ text }) => text)));
  }
  return assignedNames.get(owner)!.has(name.text);
}

/** The names of variables that a function may take from the scopes around it. */
export function namesUsedIn(node: FunctionNode): Set<string> {
  const inside = descendants(node, (each) => !ts.isTypeNode(each));
  const uses = inside.filter(
    (each) =>
      each.kind === Kind.ThisKeyword ||
      (ts.isIdentifier(each) &&
        ((each.parent as ts.NamedDeclaration).name !== each ||
          ts.isShorthandPropertyAssignment(each.parent))),
  );
  return new Set(uses.map((each) => (ts.isIdentifier(each) ? each.text : 'this')));
}

/** A piece of source, short enough for a message. */
export function quote(node: ts.Node): string {
  const [first = ''] = node.getText().split('\n');
  return `\`${first.length > 40 ? `${first.slice(0, 39)}…` : first}\``;
}
