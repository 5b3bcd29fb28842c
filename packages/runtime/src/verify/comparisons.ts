// Finds what a patch compares each parameter, global and sysctl with, so that the search can try
// both sides. It follows a value through variables, fields, collections and calls, in no order. A wrong guess
// costs only time, and a line that a missed one guards is listed as not reached.

import { moduleName } from '@klpkit/input';
import type { AnyNode, CallExpression } from 'acorn';
import { childrenOf, isFunction, propertyName, type Syntax } from '../loader/syntax.ts';
import { Bindings, enclosingFunction } from './bindings.ts';

/** With the setting on the left. `value` is missing if the other side is no constant. */
export interface Comparison {
  operator: '==' | '<' | '<=' | '>' | '>=' | '&';
  value?: number | string | undefined;
}

export type SettingKind = 'parameter' | 'global' | 'sysctl';

const OPERATORS: Record<string, [Comparison['operator'], flipped: Comparison['operator']]> = {
  '==': ['==', '=='],
  '===': ['==', '=='],
  '!=': ['==', '=='],
  '!==': ['==', '=='],
  '<': ['<', '>'],
  '<=': ['<=', '>='],
  '>': ['>', '<'],
  '>=': ['>=', '<='],
  '&': ['&', '&'],
};
const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '|': (a, b) => a | b,
  '<<': (a, b) => a << b,
  '**': (a, b) => a ** b,
};
const MAX_DEPTH = 6;
const PASSES_ITS_ARGUMENT = new Set(['READ_ONCE', 'msecs_to_jiffies']);
const SEARCHES = /^(includes|has|get|indexOf|startsWith|endsWith)$/;
const STORES = /^(set|add|push|unshift)$/;
const TRUTH: Comparison[] = [
  { operator: '==', value: 0 },
  { operator: '==', value: '' },
];

/** What holds one setting or something computed from it: variables, field names, functions and calls. */
type Carriers = Set<unknown>;

export class Comparisons {
  private readonly syntax: Syntax;
  private readonly bindings: Bindings;
  private readonly constants: ReadonlyMap<string, number | string>;
  private readonly sources = new Map<string, Carriers>();
  private readonly found = new Map<string, Comparison[]>();

  constructor(syntax: Syntax, constants: ReadonlyMap<string, number | string>) {
    this.syntax = syntax;
    this.constants = constants;
    this.bindings = new Bindings(syntax);
    for (const node of syntax.parents.keys())
      if (node.type === 'CallExpression') this.noteSource(node);
  }

  /** A sysctl is named by the last part of its path. */
  of(kind: SettingKind, name: string): Comparison[] {
    const key = `${kind} ${name}`;
    if (!this.found.has(key)) {
      const carriers = this.sources.get(key);
      if (carriers) this.spread(carriers);
      const nodes = [...this.syntax.parents.keys()];
      this.found.set(
        key,
        carriers ? nodes.flatMap((node) => this.comparisonsAt(node, carriers)) : [],
      );
    }
    return this.found.get(key)!;
  }

  private noteSource(call: CallExpression): void {
    const add = (kind: SettingKind, name: string, ...carriers: unknown[]): void => {
      const key = `${kind} ${name}`;
      this.sources.set(key, new Set([...(this.sources.get(key) ?? []), ...carriers]));
    };
    const callee = this.bindings.importOf(call.callee);
    const [first, second] = call.arguments;
    const name = callee && first && this.constantIn(first);
    if (callee === 'module_param' && name) add('parameter', moduleName(String(name)), call);
    if (callee === 'kernel_var' && name) add('global', String(name), call);
    const table = callee === 'register_sysctl' && second && this.bindings.valueOf(second);
    if (!table || table.type !== 'ObjectExpression') return;
    for (const entry of table.properties) {
      if (entry.type !== 'Property') continue;
      const key = propertyName(entry) ?? '';
      add('sysctl', key, key, this.holderOf(entry.value) ?? entry.value);
    }
  }

  private holderOf(node: AnyNode): unknown {
    if (node.type === 'AssignmentPattern') return this.holderOf(node.left);
    const field = propertyName(node);
    // Every setting has a `value`, so that name tells none from another.
    if (field === 'value' && node.type === 'MemberExpression') return this.holderOf(node.object);
    return this.bindings.variableOf(node) ?? field;
  }

  private spread(carriers: Carriers): void {
    const flow = (from: AnyNode | null | undefined, to: AnyNode | undefined): void => {
      if (!from || !to || !this.carries(from, carriers)) return;
      if (to.type === 'ObjectPattern')
        for (const each of to.properties) flow(from, 'value' in each ? each.value : undefined);
      else carriers.add(isFunction(to) ? to : (this.holderOf(to) ?? to));
    };
    for (let size = 0; size !== carriers.size;) {
      size = carriers.size;
      for (const node of this.syntax.parents.keys()) {
        if (node.type === 'VariableDeclarator') flow(node.init, node.id);
        else if (node.type === 'AssignmentExpression') flow(node.right, node.left);
        else if (node.type === 'Property' && propertyName(node) !== 'value') flow(node.value, node);
        else if (node.type === 'ReturnStatement')
          flow(node.argument, enclosingFunction(this.syntax, node));
        else if (node.type === 'ArrowFunctionExpression' && node.expression) flow(node.body, node);
        else if (node.type === 'CallExpression') {
          const parameters = this.bindings.functionOf(node.callee)?.params ?? [];
          for (const [index, argument] of node.arguments.entries())
            flow(argument, parameters[index]);
          if (
            node.callee.type === 'MemberExpression' &&
            STORES.test(propertyName(node.callee) ?? '')
          )
            flow(node.arguments.at(-1), node.callee.object);
        }
      }
    }
  }

  private carries(node: AnyNode, carriers: Carriers): boolean {
    const some = (nodes: readonly AnyNode[]): boolean =>
      nodes.some((each) => this.carries(each, carriers));
    switch (node.type) {
      case 'Identifier':
        return carriers.has(this.bindings.variableOf(node) ?? node);
      case 'MemberExpression':
        return carriers.has(propertyName(node) ?? node) || some([node.object]);
      case 'CallExpression': {
        const imported = this.bindings.importOf(node.callee);
        if (imported)
          return carriers.has(node) || (PASSES_ITS_ARGUMENT.has(imported) && some(node.arguments));
        const fn = this.bindings.functionOf(node.callee);
        if (fn) return carriers.has(fn);
        const method = propertyName(node.callee) ?? '';
        if (method === 'get') return some([node.callee]);
        return !SEARCHES.test(method) && some([node.callee, ...node.arguments]);
      }
      case 'BinaryExpression':
        return (
          (node.operator === '&' || !(node.operator in OPERATORS)) && some([node.left, node.right])
        );
      case 'ConditionalExpression':
        return some([node.consequent, node.alternate]);
      case 'ArrayExpression':
      case 'ParenthesizedExpression':
      case 'ChainExpression':
      case 'LogicalExpression':
      case 'AssignmentExpression':
        return some(childrenOf(node));
      default:
        return false;
    }
  }

  private constantIn(given: AnyNode, depth: number = 0): number | string | undefined {
    if (depth > MAX_DEPTH) return undefined;
    const within = (part: AnyNode): unknown => this.constantIn(part, depth + 1);
    const node = this.bindings.valueOf(given);
    const imported = this.bindings.importOf(node);
    if (imported) return this.constants.get(imported);
    if (node.type === 'Literal')
      return typeof node.value === 'number' || typeof node.value === 'string'
        ? node.value
        : undefined;
    if (node.type === 'MemberExpression') {
      const object = this.bindings.valueOf(node.object);
      const entry =
        object.type === 'ObjectExpression' &&
        object.properties.find((each) => propertyName(each) === propertyName(node));
      return entry && entry.type === 'Property' && entry.value.type === 'Literal'
        ? this.constantIn(entry.value)
        : undefined;
    }
    if (node.type === 'UnaryExpression' && node.operator === '-')
      return this.compute('-', 0, within(node.argument));
    return node.type === 'BinaryExpression'
      ? this.compute(node.operator, within(node.left), within(node.right))
      : undefined;
  }

  private compute(operator: string, a: unknown, b: unknown): number | undefined {
    return typeof a === 'number' && typeof b === 'number'
      ? ARITHMETIC[operator]?.(a, b)
      : undefined;
  }

  /** The keys of an object, or the constants in a list, a set or a map. */
  private membersOf(given: AnyNode, depth: number = 0): Comparison[] {
    const node = this.bindings.valueOf(given);
    const constant = this.constantIn(node);
    if (constant !== undefined) return [{ operator: '==', value: constant }];
    if (node.type === 'ObjectExpression') {
      const keys = node.properties.flatMap((entry) => propertyName(entry) ?? []);
      return keys.map((key) => ({ operator: '==', value: /^\d+$/.test(key) ? Number(key) : key }));
    }
    const isList = node.type === 'ArrayExpression' || node.type === 'NewExpression';
    return isList && depth < MAX_DEPTH
      ? childrenOf(node).flatMap((child) => this.membersOf(child, depth + 1))
      : [];
  }

  private comparisonsAt(node: AnyNode, carriers: Carriers): Comparison[] {
    const carries = (each: AnyNode | null | undefined): boolean =>
      Boolean(each && this.carries(each, carriers));
    if (node.type === 'BinaryExpression' && node.operator === 'in')
      return carries(node.left) ? this.membersOf(node.right) : [];
    if (node.type === 'BinaryExpression') {
      const operators = OPERATORS[node.operator];
      if (operators && carries(node.left))
        return [{ operator: operators[0], value: this.constantIn(node.right) }];
      return operators && carries(node.right)
        ? [{ operator: operators[1], value: this.constantIn(node.left) }]
        : [];
    }
    if (node.type === 'SwitchStatement')
      return carries(node.discriminant)
        ? node.cases.flatMap(({ test }) => (test ? this.membersOf(test) : []))
        : [];
    if (node.type === 'MemberExpression') {
      const isTable =
        node.computed && this.bindings.valueOf(node.object).type === 'ObjectExpression';
      return isTable && carries(node.property) ? this.membersOf(node.object) : [];
    }
    if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') {
      const [sought] = node.arguments;
      if (!sought || !SEARCHES.test(propertyName(node.callee) ?? '')) return [];
      if (carries(sought)) return this.membersOf(node.callee.object);
      return carries(node.callee.object) ? this.membersOf(sought) : [];
    }
    if (node.type === 'UnaryExpression')
      return node.operator === '!' && carries(node.argument) ? TRUTH : [];
    if (node.type === 'LogicalExpression')
      return node.operator !== '??' && carries(node.left) ? TRUTH : [];
    return node.type !== 'SwitchCase' && 'test' in node && carries(node.test) ? TRUTH : [];
  }
}
