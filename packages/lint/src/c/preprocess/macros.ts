import { InputError } from '@klpkit/input';
import { madeAt, spell, type Token } from '../source/tokens.ts';

export interface Macro {
  /** Left out for a macro without parentheses. */
  parameters?: string[];
  /** The last parameter takes all remaining arguments. */
  variadic: boolean;
  body: Token[];
}

/** A token, and the macros that it came out of and so does not call again. */
type Painted = Token & { within?: ReadonlySet<string> };

const MAX_EXPANDED_TOKENS = 250_000;
const MAX_ARGUMENT_NESTING = 200;

/** The macro of a `#define`, from the tokens that follow its name. */
export function parseMacro(tokens: Token[]): Macro {
  const close = tokens.findIndex(({ text }) => text === ')');
  if (tokens[0]?.text !== '(' || tokens[0].afterSpace || close < 0)
    return { variadic: false, body: tokens };
  const list = tokens.slice(1, close);
  const parameters = list.filter(({ kind }) => kind === 'name').map(({ text }) => text);
  const variadic = list.at(-1)?.text === '...';
  if (variadic && list.at(-2)?.kind !== 'name') parameters.push('__VA_ARGS__');
  return { parameters, variadic, body: tokens.slice(close + 1) };
}

/** Takes a call's arguments off `pending`, a stack. Leaves it alone if there is no whole call. */
function takeArguments(pending: Painted[], macro: Macro): Painted[][] | undefined {
  if (pending.at(-1)?.text !== '(') return undefined;
  const args: Painted[][] = [[]];
  let depth = 0;
  for (let index = pending.length - 2; index >= 0; index--) {
    const token = pending[index]!;
    if (token.kind === 'gap') break;
    if (token.text === ')' && depth === 0) {
      pending.length = index;
      return args;
    }
    if (token.text === '(') depth++;
    if (token.text === ')') depth--;
    const inRest = macro.variadic && args.length === macro.parameters!.length;
    if (token.text === ',' && depth === 0 && !inRest) args.push([]);
    else args.at(-1)!.push(token);
  }
  return undefined;
}

/** The kernel's macros, which have no file, are written to take the forms of several versions. */
const fits = ({ parameters, variadic, body }: Macro, args: Token[][]): boolean =>
  !parameters || variadic || !body[0]?.at.file || args.length === Math.max(parameters.length, 1);

/** Expands macros. What a macro's body adds is placed at the call; arguments keep their places. */
export class Expander {
  /** A macro of the source's own was given the wrong number of arguments, which does not compile. */
  misused = false;
  private produced = 0;

  constructor(private readonly macros: ReadonlyMap<string, Macro>) {}

  expand(tokens: readonly Painted[], nesting = 0): Token[] {
    const pending = tokens.toReversed();
    const output: Token[] = [];
    for (let token = pending.pop(); token; token = pending.pop()) {
      const isCall = token.kind === 'name' && !token.within?.has(token.text);
      const macro = isCall ? this.macros.get(token.text) : undefined;
      const args = macro?.parameters ? takeArguments(pending, macro) : [];
      if (!macro || !args) {
        output.push(token);
        continue;
      }
      this.misused ||= !fits(macro, args);
      const result = this.substitute(token, macro, args, nesting);
      this.produced += result.length + 1;
      if (this.produced > MAX_EXPANDED_TOKENS || nesting > MAX_ARGUMENT_NESTING)
        throw new InputError(`the macro \`${token.text}\` expands past the limit`, token.at);
      const within = new Set(token.within).add(token.text);
      for (let index = result.length - 1; index >= 0; index--) {
        const part: Painted = result[index]!;
        pending.push({
          ...part,
          atMargin: index === 0 && token.atMargin,
          within: part.within ? new Set([...part.within, ...within]) : within,
        });
      }
      if (result.length === 0 && token.atMargin && pending.length > 0)
        pending.push({ ...pending.pop()!, atMargin: true });
    }
    return output;
  }

  private substitute(call: Token, macro: Macro, args: Token[][], nesting: number): Token[] {
    const argumentFor = (token: Token | undefined): Token[] | undefined => {
      const position = macro.parameters?.indexOf(token?.text ?? '') ?? -1;
      return position < 0 ? undefined : (args[position] ?? []);
    };
    const placed = (token: Token): Token => ({ ...token, at: call.at, added: call.added });

    const pieces: Token[][] = [];
    for (let index = 0; index < macro.body.length; index++) {
      const token = macro.body[index]!;
      const next = macro.body[index + 1];
      const argument = argumentFor(token);
      if (token.text === '#' && argumentFor(next)) {
        pieces.push([madeAt(call, JSON.stringify(spell(argumentFor(next)!)))]);
        index++;
      } else if (token.text === '##' && next) {
        pieces.push(paste(pieces.pop() ?? [], argumentFor(next) ?? [placed(next)]));
        index++;
      } else if (!argument) pieces.push([placed(token)]);
      else pieces.push(next?.text === '##' ? argument : this.expand(argument, nesting + 1));
    }
    return pieces.flat();
  }
}

function paste(left: Token[], right: Token[]): Token[] {
  const last = left.at(-1);
  const [first, ...rest] = right;
  // GNU C: `, ## args` loses its comma when there are no arguments.
  if (last?.text === ',') return first ? [...left, ...right] : left.slice(0, -1);
  if (!last || !first) return [...left, ...right];
  return [...left.slice(0, -1), madeAt(last, last.text + first.text), ...rest];
}
