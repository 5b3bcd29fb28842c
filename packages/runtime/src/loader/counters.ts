// A patch that counts its calls has endless states, but a count that is only printed changes
// nothing, and one that only grows stops mattering past the largest number it is compared with.
// A counter's ceiling is the value above which `verify` need not tell its values apart.

import type { AnyNode } from 'acorn';
import { isFunction, propertyName, type Syntax } from './syntax.ts';

/** How many steps a two-way count is followed past the numbers that its code mentions. */
export const DRIFT = 4;
const EXACT = Infinity;
const IRRELEVANT = -Infinity;
const PRINTS = /^(pr_[a-z]+|printk|seq_printf)$/;
const COMPARISONS = new Set(['<', '<=', '>', '>=', '==', '===', '!=', '!==']);
/** The kernel reads these. */
const KERNEL_FIELDS = new Set(['value', 'data', 'length', 'features', 'hw_features']);

function numberIn(node: AnyNode): number | undefined {
  return node.type === 'Literal' && typeof node.value === 'number' ? node.value : undefined;
}

export class Counters {
  private readonly syntax: Syntax;
  /** Local names of the kernel's print functions. */
  private readonly prints = new Set<AnyNode>();
  /** Replacement functions whose result no code of the bundle can see. */
  private readonly unheard = new Set<AnyNode>();

  constructor(syntax: Syntax, imports: readonly string[]) {
    this.syntax = syntax;
    const isNewFunc = (node: AnyNode): boolean => propertyName(this.parent(node)) === 'newFunc';
    for (const { defs, references } of syntax.scopes.acquire(syntax.program as never, true)!
      .variables) {
      const node = defs[0]?.node as AnyNode | undefined;
      const uses = references.map(({ identifier }) => identifier as AnyNode);
      if (node?.type === 'ImportSpecifier' && PRINTS.test(this.text(node.imported))) {
        for (const use of uses) this.prints.add(use);
      }
      if (node?.type === 'FunctionDeclaration' && uses.every(isNewFunc)) this.unheard.add(node);
    }
    for (const node of syntax.parents.keys()) {
      if (isFunction(node) && isNewFunc(node)) this.unheard.add(node);
    }
    if (imports.includes('kernel_func')) this.unheard.clear();
  }

  /** The ceiling of a variable or field, from all the places that name it. */
  ceilingOf(uses: readonly AnyNode[]): number {
    let ceiling = IRRELEVANT;
    let updated = false;
    let onlyGrows = true;
    for (const use of uses) {
      const update = this.updateAt(use);
      updated ||= update !== undefined;
      onlyGrows &&= update?.grows ?? true;
      ceiling = Math.max(ceiling, this.ceilingOfRead(update?.node ?? use));
    }
    return updated && (onlyGrows || ceiling === IRRELEVANT) ? ceiling : EXACT;
  }

  /**
   * For a variable that counts both ways and meets only literals: how far from 0 it is followed.
   * Unlike a ceiling this is a bound, which `verify` states: a count can come back from beyond it.
   */
  rangeOf(uses: readonly AnyNode[]): number {
    let reach = 0;
    let step = 0;
    for (const use of uses) {
      const parent = this.parent(use);
      const update = this.updateAt(use);
      const assigned =
        parent.type === 'VariableDeclarator' && parent.id === use
          ? parent.init
          : parent.type === 'AssignmentExpression' && parent.left === use
            ? parent.right
            : undefined;
      if (update) step = Math.max(step, 'right' in parent ? (numberIn(parent.right) ?? EXACT) : 1);
      else if (
        assigned &&
        !(assigned.type === 'BinaryExpression' && this.updateAt(assigned.left))
      ) {
        reach = Math.max(reach, numberIn(assigned) ?? EXACT);
      }
      reach = Math.max(reach, this.ceilingOfRead(update?.node ?? use));
    }
    return step > 0 ? reach + DRIFT * step : EXACT;
  }

  /** The ceiling of each field name, or undefined if the code can read fields without naming them. */
  fieldCeilings(): Map<string, number> | undefined {
    const uses = new Map<string, AnyNode[]>();
    const exact = new Set(KERNEL_FIELDS);
    for (const [node, parent] of this.syntax.parents) {
      if (node.type === 'ForInStatement') return undefined;
      if (node.type === 'Identifier' && /^(Object|JSON|Reflect)$/.test(node.name)) return undefined;
      if (node.type === 'Literal' && typeof node.value === 'string') exact.add(node.value);
      const name = propertyName(node);
      if (name === undefined) continue;
      if (parent.type === 'ObjectPattern') exact.add(name);
      if (node.type !== 'MemberExpression') continue;
      if (!uses.has(name)) uses.set(name, []);
      uses.get(name)!.push(node);
    }
    const ceilings = new Map([...uses].map(([name, nodes]) => [name, this.ceilingOf(nodes)]));
    for (const name of exact) ceilings.set(name, EXACT);
    return ceilings;
  }

  private parent(node: AnyNode): AnyNode {
    return this.syntax.parents.get(node) ?? this.syntax.program;
  }

  private text(node: AnyNode): string {
    return this.syntax.source.slice(node.start, node.end);
  }

  /** Matches `n++`, `n += k` and the second `n` of `n = n + k`. */
  private updateAt(use: AnyNode): { node: AnyNode; grows: boolean } | undefined {
    const node = this.parent(use);
    if (node.type === 'UpdateExpression') return { node, grows: node.operator === '++' };
    if (node.type !== 'AssignmentExpression' && node.type !== 'BinaryExpression') return undefined;
    if (node.left !== use || !/^[+-]=?$/.test(node.operator)) return undefined;
    const grows = node.operator.startsWith('+') && numberIn(node.right) !== undefined;
    if (node.type === 'AssignmentExpression') return { node, grows };
    const outer = this.parent(node);
    const assignsItself =
      outer.type === 'AssignmentExpression' &&
      outer.operator === '=' &&
      this.text(outer.left) === this.text(use);
    return assignsItself ? { node: outer, grows } : undefined;
  }

  private ceilingOfRead(node: AnyNode): number {
    const parent = this.parent(node);
    if (this.isDiscarded(node)) return IRRELEVANT;
    if (parent.type === 'VariableDeclarator' && parent.id === node) return IRRELEVANT;
    if (parent.type === 'AssignmentExpression' && parent.operator === '=' && parent.left === node) {
      return IRRELEVANT;
    }
    if (parent.type === 'BinaryExpression' && COMPARISONS.has(parent.operator)) {
      return (numberIn(parent.left === node ? parent.right : parent.left) ?? EXACT) + 1;
    }
    const negated = parent.type === 'UnaryExpression' && parent.operator === '!';
    const tested = parent.type !== 'SwitchCase' && 'test' in parent && parent.test === node;
    return negated || tested ? 1 : EXACT;
  }

  private isDiscarded(node: AnyNode): boolean {
    const parent = this.parent(node);
    switch (parent.type) {
      case 'ExpressionStatement':
        return true;
      case 'CallExpression':
        return this.prints.has(parent.callee);
      case 'ParenthesizedExpression':
      case 'ChainExpression':
      case 'TemplateLiteral':
      case 'BinaryExpression':
        return this.isDiscarded(parent);
      case 'LogicalExpression':
        // Only `??` does not choose by the count's value.
        return parent.operator === '??' && this.isDiscarded(parent);
      case 'ArrowFunctionExpression':
      case 'ReturnStatement': {
        let owner: AnyNode = parent;
        while (!isFunction(owner)) owner = this.parent(owner);
        return this.unheard.has(owner);
      }
      default:
        return false;
    }
  }
}
