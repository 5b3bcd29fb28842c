import { callAt, made, spell, type Token } from '../source/tokens.ts';
import { TYPE_KEYWORD, TYPE_NAME, withoutAnnotations } from './annotations.ts';
import { SKIPPED } from './simplify.ts';
import { type Step, stepsOf } from './steps.ts';

const KEYWORD =
  /^(if|else|for|while|do|switch|case|default|return|goto|break|continue|sizeof|static|extern|typedef|auto|NULL|true|false|_*(typeof|asm|alignof|offsetof|Generic|free|cleanup|label|auto_type)_*|__klpkit_\w+)$/;

/** The names that may be variables or functions, as against members, labels and types. */
export function valueNames(tokens: readonly Token[]): Token[] {
  return withoutAnnotations(tokens).filter(
    ({ kind, text }, index, all) =>
      kind === 'name' &&
      !KEYWORD.test(text) &&
      !TYPE_KEYWORD.test(text) &&
      !TYPE_NAME.test(text) &&
      !/^(\.|->|struct|union|enum|goto)$/.test(all[index - 1]?.text ?? ''),
  );
}

export function skipped(place: Token, reason: string, names: readonly Token[]): Token[] {
  const distinct = [...new Set(names.map(({ text }) => text))];
  return made(
    place,
    SKIPPED,
    '(',
    JSON.stringify(reason),
    ...distinct.flatMap((name) => [',', name]),
    ')',
  );
}

/** In place of a body that cannot be read at all. A patch that it enables can still be checked. */
export function skippedBody(place: Token, reason: string, body: Token[]): Token[] {
  const start = body.findIndex(({ text }) => text === 'klp_enable_patch');
  const call = body.slice(start, callAt(body, start)?.end ?? start);
  const enables = /^\w+ ?\( ?&\w+ ?\)$/.test(spell(call));
  const marker = skipped(
    place,
    reason,
    valueNames(enables ? body.filter((token) => !call.includes(token)) : body),
  );
  return enables
    ? made(place, '{', marker, ';', 'return', call, ';', '}')
    : made(place, '{', 'return', marker, ';', '}');
}

/** Says at which token a function's body fails to parse, if it does. */
export type FindFailure = (body: Token[]) => Token | undefined;

export function failureIn({ kind, tokens }: Step, findFailure: FindFailure): Token | undefined {
  const first = tokens[0]!;
  if (kind !== 'statement' && !(kind === 'head' && tokens.length > 1)) return undefined;
  return findFailure(made(first, '{', tokens, ...(kind === 'head' ? ['{', '}'] : []), '}'));
}

/** Keeps what can be kept of a step: that it is a test, returns, or declares a variable. */
function standIn({ kind, tokens }: Step, marker: Token[], findFailure: FindFailure): Token[] {
  const first = tokens[0]!;
  if (kind === 'head') {
    const keyword = /^(if|switch)$/.test(first.text) ? first.text : 'while';
    return made(first, keyword, '(', marker, ')');
  }
  if (first.text === 'return') return made(first, 'return', marker, ';');
  const target = tokens.slice(0, tokens.findIndex(({ text }) => text === '=') + 1);
  const assignment = made(first, target, marker, ';');
  const isKept =
    /^(?!static)\w+ [\w*].* =$/.test(target.map(({ text }) => text).join(' ')) &&
    !findFailure(made(first, '{', assignment, '}'));
  return isKept ? assignment : made(first, marker, ';');
}

/** A body in which each statement that does not parse is skipped. `explain` gives the reason. */
export function withoutFailures(
  body: Token[],
  findFailure: FindFailure,
  explain: (failedAt: Token) => string,
): Token[] {
  return stepsOf(body).flatMap((step) => {
    const failedAt = failureIn(step, findFailure);
    if (!failedAt) return step.tokens;
    const names = valueNames(step.tokens);
    return standIn(step, skipped(failedAt, explain(failedAt), names), findFailure);
  });
}
