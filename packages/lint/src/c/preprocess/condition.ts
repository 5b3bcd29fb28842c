import { numberValue, type Token, unquote } from '../source/tokens.ts';
import type { Assumption, Configuration } from './configuration.ts';

type Operation = (left: number, right: number) => number | boolean;

/** From the loosest binding to the tightest. */
const LEVELS: Record<string, Operation>[] = [
  { '||': (a, b) => a !== 0 || b !== 0 },
  { '&&': (a, b) => a !== 0 && b !== 0 },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '<=': (a, b) => a <= b, '>': (a, b) => a > b, '>=': (a, b) => a >= b },
  { '<<': (a, b) => a * 2 ** b, '>>': (a, b) => Math.floor(a / 2 ** b) },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => Math.trunc(a / b), '%': (a, b) => a % b },
];
const COMPARISON = /^(==|!=|<=?|>=?)$/;

/** Evaluates an `#if` whose macros are expanded. The names left come from the configuration. */
export class Condition {
  /** Other values of those names that may give another result. */
  readonly alternatives: Assumption[] = [];
  private index = 0;

  constructor(
    private readonly tokens: Token[],
    private readonly configuration: Configuration,
  ) {}

  evaluate(): number {
    const test = this.binary(0);
    if (!this.accept('?')) return test;
    const consequent = this.evaluate();
    this.accept(':');
    const alternate = this.evaluate();
    return test ? consequent : alternate;
  }

  private accept(text: string): boolean {
    if (this.tokens[this.index]?.text !== text) return false;
    this.index++;
    return true;
  }

  private binary(level: number): number {
    const operations = LEVELS[level];
    if (!operations) return this.unary();
    let value = this.binary(level + 1);
    while (Object.hasOwn(operations, this.tokens[this.index]?.text ?? '')) {
      const last = this.tokens[this.index - 1]!;
      const operator = this.tokens[this.index++]!.text;
      const right = this.binary(level + 1);
      if (last.kind === 'name' && COMPARISON.test(operator)) {
        // Values beside the one compared with say more than on and off.
        const others = this.alternatives.filter(([name]) => name !== last.text);
        const beside = [right, right - 1, right + 1].map((near): Assumption => [last.text, near]);
        this.alternatives.splice(0, Infinity, ...others, ...beside);
      }
      value = Number(operations[operator]!(value, right));
    }
    return value;
  }

  private unary(): number {
    if (this.accept('!')) return Number(!this.unary());
    if (this.accept('-')) return -this.unary();
    if (this.accept('~')) return ~this.unary();
    if (this.accept('+')) return this.unary();
    if (this.accept('(')) {
      const value = this.evaluate();
      this.accept(')');
      return value;
    }
    const token = this.tokens[this.index++];
    if (token?.kind === 'number') return numberValue(token.text);
    if (token?.kind === 'character') return unquote(token.text).charCodeAt(0);
    if (token?.kind !== 'name' && token?.kind !== 'placeholder') return 0;
    if (this.accept('(')) return this.versionCode();
    const value = this.configuration.valueOf(token.text);
    this.alternatives.push([token.text, Number(!value)]);
    return value;
  }

  /** A macro from an unseen header, called in a condition, is `KERNEL_VERSION` or one of its kin. */
  private versionCode(): number {
    let code = this.evaluate();
    while (this.accept(',')) code = code * 256 + Math.min(this.evaluate(), 255);
    this.accept(')');
    return code;
  }
}
