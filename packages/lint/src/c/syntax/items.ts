import { callAt, closing, skip, type Token } from '../source/tokens.ts';
import { withoutAnnotations } from './annotations.ts';

/** One top-level piece of a file. Each is parsed alone, so one that fails loses no other. */
export interface Item {
  /** A `fragment` is the inside of something whose start a diff does not show. */
  kind: 'function' | 'declaration' | 'macro-call' | 'fragment';
  tokens: Token[];
  /** False when its end is not shown, or cannot be found. */
  complete: boolean;
  /** Another definition starts before it has ended. */
  isDamaged?: boolean;
  /** For a fragment, the header of its hunk. */
  heading?: string;
}

const CUT_HEADING = 40;
const ONLY_STARTS =
  /^(static|extern|typedef|module_(init|exit)|MODULE_\w+|(KPATCH|KLP)_\w+_(CALLBACK|HOOK))$/;

/** Whether, in kernel style, a definition starts at this token. Labels stand in the margin too. */
function startsDefinition(tokens: Token[], index: number): boolean {
  const { kind, atMargin } = tokens[index]!;
  return atMargin && kind === 'name' && tokens[index + 1]?.text !== ':';
}

/** Where to go on after brackets that do not close. */
function recover(tokens: Token[], from: number): number {
  for (let index = from; index < tokens.length; index++) {
    const token = tokens[index]!;
    if (token.kind === 'gap' || startsDefinition(tokens, index)) return index;
    if (token.atMargin && token.text === '}')
      return index + (tokens[index + 1]?.text === ';' ? 2 : 1);
  }
  return tokens.length;
}

function opensBody(head: Token[]): boolean {
  const plain = withoutAnnotations(head);
  for (let index = 0; index < plain.length; index = skip(plain, index))
    if (plain[index]!.text === '=') return false;
  return plain.at(-1)?.text === ')';
}

function readItem(tokens: Token[], start: number): Item {
  const item = (kind: Item['kind'], end: number, complete = true): Item => ({
    kind,
    tokens: tokens.slice(start, Math.max(end, start + 1)),
    complete,
  });
  // `module_init(f)` and its kin are often written without a semicolon.
  const call = callAt(tokens, start);
  if (call && withoutAnnotations(tokens.slice(start, call.end)).length > 0) {
    const next = tokens[call.end];
    if (next?.text === ';') return item('macro-call', call.end + 1);
    const onNewLine = next?.at.line !== tokens[call.end - 1]!.at.line;
    if (!next || next.kind === 'gap' || (next.kind === 'name' && onNewLine))
      return item('macro-call', call.end);
  }

  for (let index = start; index < tokens.length; index++) {
    const { kind, text } = tokens[index]!;
    if (kind === 'gap') return item('declaration', index, false);
    if (index > start && tokens[index]!.atMargin && ONLY_STARTS.test(text)) {
      // A lone name before it is an attribute from an unseen header.
      const rest = withoutAnnotations(tokens.slice(start, index));
      if (rest.length > 1) return { ...item('declaration', index, false), isDamaged: true };
      if (rest.length === 1) return item('macro-call', index);
    }
    if (text === ';' || text === '}') return item('declaration', index + 1, text === ';');
    if (text !== '{' && text !== '(') continue;
    const isFunction = text === '{' && opensBody(tokens.slice(start, index));
    const close = closing(tokens, index);
    if (close < 0)
      return item(isFunction ? 'function' : 'declaration', recover(tokens, index + 1), false);
    if (isFunction) return item('function', close + 1);
    index = close;
  }
  return item('declaration', tokens.length, false);
}

/** `diff -p` cuts a heading at 40 characters, which may be in the middle of the function's name. */
function completed(heading: string, tokens: Token[]): string {
  const [, type, start] =
    (heading.length === CUT_HEADING && /^([^(=]*[ *])(\w+)$/.exec(heading)) || [];
  if (!start) return heading;
  return `${type}${tokens.find(({ text }) => text.startsWith(start))?.text ?? start}(`;
}

export function splitItems(tokens: Token[]): Item[] {
  const items: Item[] = [];
  for (let index = 0; index < tokens.length;) {
    const token = tokens[index]!;
    if (token.kind === 'gap') {
      const end = recover(tokens, index + 1);
      const inside = tokens.slice(index + 1, end);
      if (inside.length > 0)
        items.push({
          kind: 'fragment',
          tokens: inside,
          complete: false,
          heading: completed(token.text, tokens),
        });
      index = end;
    } else if (token.text === ';') index++;
    else {
      items.push(readItem(tokens, index));
      index += items.at(-1)!.tokens.length;
    }
  }
  return items;
}
