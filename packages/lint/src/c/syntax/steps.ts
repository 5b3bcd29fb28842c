import { callAt, closing, isOpener, type Token } from '../source/tokens.ts';
import { LOOP_MACRO } from './simplify.ts';

/** The smallest piece of a function's body that can be parsed, or done without, on its own. */
export interface Step {
  /** A `head` governs the statement after it: `if (…)`, `else`, `do`, or a loop macro. */
  kind: 'open' | 'close' | 'head' | 'label' | 'statement';
  tokens: Token[];
}

const STARTS_STATEMENT = /^(if|else|for|while|do|switch|case|return|goto|break|continue)$/;

/** A statement that is damaged ends where the next one plainly starts. */
function endOfStatement(tokens: Token[], start: number): number {
  for (let index = start; index < tokens.length; index++) {
    const token = tokens[index]!;
    const { text } = token;
    if (text === ';') return index + 1;
    const isAssembly = /^_*asm/.test(tokens[start]!.text);
    if (index > start && (text === '}' || (STARTS_STATEMENT.test(text) && !isAssembly)))
      return index;
    const next = tokens[index + 1];
    // The rest of a condition whose start is not shown.
    if (
      text === ')' &&
      (next?.text === '{' || (next?.kind === 'name' && next.at.line > token.at.line))
    )
      return index + 1;
    if (isOpener(token)) index = Math.max(index, closing(tokens, index));
  }
  return tokens.length;
}

function stepAt(tokens: Token[], index: number): [kind: Step['kind'], end: number] {
  const { kind, text } = tokens[index]!;
  if (text === '{') return ['open', index + 1];
  if (text === '}') return ['close', index + 1];
  if (text === 'else' || text === 'do') return ['head', index + 1];
  if (kind === 'name' && (text === 'case' || tokens[index + 1]?.text === ':')) {
    const colon = tokens.findIndex((token, at) => at > index && token.text === ':');
    if (colon > 0) return ['label', colon + 1];
  }
  const end = callAt(tokens, index)?.end;
  if (end !== undefined) {
    const next = tokens[end]?.text;
    const isLoop = (LOOP_MACRO.test(text) || text.startsWith('scoped_')) && next !== ';';
    if (/^(if|for|while|switch)$/.test(text) || isLoop || next === '{') return ['head', end];
  }
  return ['statement', endOfStatement(tokens, index)];
}

/** Splits any run of a body's tokens. Its braces need not match. */
export function stepsOf(tokens: Token[]): Step[] {
  const steps: Step[] = [];
  for (let index = 0; index < tokens.length;) {
    const [kind, end] = stepAt(tokens, index);
    steps.push({ kind, tokens: tokens.slice(index, end) });
    index = end;
  }
  return steps;
}
