import { integerNamed } from '../lower/type-names.ts';
import {
  callAt,
  closing,
  made,
  madeAt,
  skip,
  spell,
  type Token,
  unquote,
} from '../source/tokens.ts';
import { TYPE_KEYWORD, TYPE_NAME, withoutAnnotations } from './annotations.ts';

/** `for_each_x(a) body` is parsed as `while (BLOCK_MACRO(for_each_x(a))) body`. */
export const BLOCK_MACRO = '__klpkit_block';
/** `case 1 ... 5:` is parsed as `case CASE_RANGE(1, 5):`. */
export const CASE_RANGE = '__klpkit_range';
/** `p __free(kfree) = x` is parsed as `p = CLEANUP(kfree, x)`. */
export const CLEANUP = '__klpkit_cleanup';
/** Called with the text of a value that source does not tell. */
export const UNKNOWN = '__klpkit_unknown';

/** Called, in place of code that is skipped, with the reason and all that the code names. */
export const SKIPPED = '__klpkit_skipped';

export const LOOP_MACRO = /for_?each|_each_|_walk(_|$)/i;

const KEYWORD = /^(if|else|for|while|do|switch|case|return|goto|sizeof)$/;
const ENDS_STATEMENT = /^([;{}:)]|else|do)$/;

/** What stands for the tokens from the one looked at up to `end`. */
type Rewrite = { tokens: Token[]; end: number } | undefined;

const unknown = (tokens: Token[]): Token[] =>
  made(tokens[0]!, UNKNOWN, '(', JSON.stringify(spell(tokens)), ')');

/** A type that the parser knows for one. `void` stands for any whose width is not known. */
function castTo({ text }: Token): string[] {
  const { bits, signed } = integerNamed([text]) ?? {};
  const name = bits && { 1: 'bool', 8: 'char', 16: 'short', 32: 'int', 64: 'long' }[bits];
  return name && bits !== 1 ? [signed ? 'signed' : 'unsigned', name] : [name || 'void'];
}

/** Rewrites the kernel's dialect, which leans on macros from unseen headers, into plain C. */
class Simplifier {
  constructor(private readonly isTypedef: (name: string) => boolean) {}

  simplify(tokens: Token[]): Token[] {
    const output: Token[] = [];
    for (let index = 0; index < tokens.length;) {
      const rewrite =
        this.strings(tokens, index) ??
        this.extension(tokens, index) ??
        this.typeArgument(tokens, index) ??
        this.blockMacro(tokens, index);
      for (const token of rewrite?.tokens ?? [tokens[index]!]) output.push(token);
      index = rewrite?.end ?? index + 1;
    }
    return output;
  }

  private isType({ text }: Token): boolean {
    return TYPE_KEYWORD.test(text) || TYPE_NAME.test(text) || this.isTypedef(text);
  }

  /** Joins adjacent strings. With a macro among them, as in `KERN_INFO "x"`, the text is unknown. */
  private strings(tokens: Token[], index: number): Rewrite {
    let end = index;
    for (let token = tokens[end]; token; token = tokens[end]) {
      const isMacro = token.kind === 'name' && !KEYWORD.test(token.text);
      const next = isMacro && tokens[end + 1]?.text === '(' ? undefined : tokens[end + 1];
      const joins =
        end > index ||
        next?.kind === 'string' ||
        (next?.kind === 'name' && tokens[end + 2]?.kind === 'string');
      if (token.kind !== 'string' && !(isMacro && joins)) break;
      end = callAt(tokens, end)?.end ?? end + 1;
    }
    if (end - index < 2) return undefined;
    const parts = tokens.slice(index, end);
    if (parts.some(({ kind }) => kind !== 'string')) return { tokens: unknown(parts), end };
    const joined = parts.map(({ text }) => unquote(text)).join('');
    return { tokens: made(parts[0]!, JSON.stringify(joined)), end };
  }

  private extension(tokens: Token[], index: number): Rewrite {
    const token = tokens[index]!;
    const { text } = token;
    if (text === ':' && tokens[index + 1]?.text === '}')
      return { tokens: made(token, ':', ';'), end: index + 1 };
    if (text === '__auto_type') return { tokens: made(token, 'void'), end: index + 1 };
    if (text === 'case') {
      const end = tokens.findIndex((other, at) => at > index && other.text === ':');
      const label = tokens.slice(index + 1, end);
      if (!label.some((part) => part.text === '...')) return undefined;
      const bounds = label.map((part) => (part.text === '...' ? madeAt(part, ',') : part));
      return { tokens: made(token, 'case', CASE_RANGE, '(', bounds, ')'), end };
    }
    if (!/^(_*(typeof|asm|alignof)\w*|sizeof|offsetof|__free|__cleanup)$/.test(text))
      return undefined;
    const call = callAt(tokens, index);
    if (!call) return undefined;
    if (/^_*typeof/.test(text)) return { tokens: made(token, 'void'), end: call.end };
    const operands = /^_*asm/.test(text) ? operandsOf(tokens.slice(index + 2, call.end - 1)) : [];
    if (operands.length > 0)
      return {
        tokens: made(token, 'inline_assembly', '(', this.simplify(operands), ')'),
        end: call.end,
      };
    if (text !== '__free' && text !== '__cleanup')
      return { tokens: unknown(tokens.slice(index, call.end)), end: call.end };

    let end = call.end;
    while (end < tokens.length && !/^[;,]$/.test(tokens[end]!.text)) end = skip(tokens, end);
    const value = end > call.end ? this.simplify(tokens.slice(call.end + 1, end)) : '0';
    const takesAddress = text === '__cleanup' ? '1' : '0';
    return {
      tokens: made(token, '=', CLEANUP, '(', call.args[0]!, ',', takesAddress, ',', value, ')'),
      end,
    };
  }

  /** A type given to a macro, as in `container_of(p, struct s, m)`, or a cast to a typedef. */
  private typeArgument(tokens: Token[], index: number): Rewrite {
    const token = tokens[index]!;
    if (token.text === '(' && tokens[index + 2]?.text === ')') {
      const isCall = tokens[index - 1]?.kind === 'name' && !KEYWORD.test(tokens[index - 1]!.text);
      const isCast =
        !isCall &&
        this.isType(tokens[index + 1]!) &&
        /^[(&*+-]$/.test(tokens[index + 3]?.text ?? '');
      return isCast
        ? { tokens: made(token, '(', ...castTo(tokens[index + 1]!), ')'), end: index + 3 }
        : undefined;
    }
    const before = tokens[index - 1];
    const isDeclarator = before?.kind === 'name' && !KEYWORD.test(before.text);
    if (isDeclarator || KEYWORD.test(token.text) || this.isType(token)) return undefined;
    const call = callAt(tokens, index);
    const isTypeArgument = ([first, second]: Token[]): boolean =>
      first !== undefined &&
      (TYPE_KEYWORD.test(first.text) || (this.isType(first) && second?.text === '*'));
    if (!call?.args.some(isTypeArgument) || this.startsBlock(tokens, index, call.end))
      return undefined;
    const args = call.args.flatMap((arg, at) =>
      made(
        token,
        ...(at > 0 ? [','] : []),
        isTypeArgument(arg) ? unknown(arg) : this.simplify(arg),
      ),
    );
    return { tokens: made(token, [token], '(', args, ')'), end: call.end };
  }

  /** Whether the call from `index` to `end` heads a statement, as a loop does. */
  private startsBlock(tokens: Token[], index: number, end: number): boolean {
    const { text } = tokens[index]!;
    const next = tokens[end];
    if (KEYWORD.test(text) || !ENDS_STATEMENT.test(tokens[index - 1]?.text ?? '')) return false;
    // Any other name here is more likely a call that lacks its semicolon.
    const isKnown = LOOP_MACRO.test(text) || text.startsWith('scoped_');
    return isKnown ? !/^[,)=]$/.test(next?.text ?? '') : next?.text === '{';
  }

  private blockMacro(tokens: Token[], index: number): Rewrite {
    const token = tokens[index]!;
    if (token.kind !== 'name' || tokens[index + 1]?.text !== '(') return undefined;
    const end = closing(tokens, index + 1) + 1;
    if (end === 0 || tokens[end]?.text === ';' || !this.startsBlock(tokens, index, end))
      return undefined;
    const call = this.simplify(tokens.slice(index, end));
    return { tokens: made(token, 'while', '(', BLOCK_MACRO, '(', call, ')', ')'), end };
  }
}

const isMeaningful = ({ text }: Token, before?: Token): boolean =>
  /^__(free|cleanup)$/.test(text) || (text === 'const' && before?.text === 'static');

export function simplify(tokens: Token[], isTypedef: (name: string) => boolean): Token[] {
  return new Simplifier(isTypedef).simplify(withoutAnnotations(tokens, isMeaningful));
}

/** The operands of inline assembly, as the arguments of a call: it gets the address of each output. */
function operandsOf(tokens: readonly Token[]): Token[] {
  const operands: Token[] = [];
  for (let index = 0; index < tokens.length; index = skip(tokens, index)) {
    const constraint = tokens[index]!;
    if (constraint.kind !== 'string' || tokens[index + 1]?.text !== '(') continue;
    const address = /^"[=+]/.test(constraint.text) ? ['&'] : [];
    operands.push(
      ...made(constraint, ',', ...address, tokens.slice(index + 1, skip(tokens, index + 1))),
    );
  }
  return operands.slice(1);
}
