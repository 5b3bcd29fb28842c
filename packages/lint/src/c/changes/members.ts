// The members of a struct, with their sizes on a 64-bit kernel as far as their types tell.
import { closing, numberValue, skip, splitAtCommas, type Token } from '../source/tokens.ts';
import { withoutAnnotations } from '../syntax/annotations.ts';
import { textOf } from './edits.ts';

export interface Member {
  name: string;
  /** Stands in for a size that is not known: equal types have equal sizes. */
  type: string;
  size?: number;
  align: number;
  bits?: number;
  /** For a struct or union that is defined in place. */
  inner?: { isUnion: boolean; members: Member[] };
}

const TYPES: [pattern: RegExp, size: number | undefined, align: number][] = [
  [/\b(char|bool|_Bool|_*[us]8|u?int8_t|blk_status_t)$/, 1, 1],
  [/\bshort\b|^(_*([us]|le|be|sum)16|u?int16_t|umode_t|sa_family_t)$/, 2, 2],
  [/\blong\b|^(_*([us]|le|be)64|u?int(64|ptr)_t|ulong|atomic(64|_long)_t)$/, 8, 8],
  [/^(s?size|loff|ktime|time64|sector|pgoff|(dma|phys)_addr)_t$/, 8, 8],
  [/\b(int|unsigned|signed)$|^enum |^(_*([us]|le|be)32|u?int32_t|uint|struct kref)$/, 4, 4],
  [/^(atomic|refcount|gfp|pid|k?[ug]id|dev|fmode)_t$/, 4, 4],
  [/^struct hlist_head$/, 8, 8],
  [/^struct (list_head|hlist_node|rcu_head)$/, 16, 8],
  [/^((raw_)?spinlock|rwlock|seqlock|seqcount)_t$/, undefined, 4],
  [/^struct (mutex|rw_semaphore|completion|work_struct|delayed_work|timer_list)$/, undefined, 8],
  [/^(struct (rb_node|rb_root|kobject|device|xarray)|wait_queue_head_t)$/, undefined, 8],
];
const POINTER = { size: 8, align: 8 };
/** A distribution's macros that put a field in space which the struct has set aside. */
const KEEPS_ABI = /^_?[A-Z]+_KABI_(USE|RESERVE|FILL_HOLE|REPLACE|RENAME|DEPRECATE)/;
const ALIGNED = /aligned/;

function sizeOf(type: string): Pick<Member, 'size' | 'align'> {
  const [, size, align = 1] = TYPES.find(([pattern]) => pattern.test(type)) ?? [];
  return { size, align };
}

/** A declarator such as `*a[4]`, `(*f)(void)` or `b : 1`. */
function declared(tokens: Token[], base: Omit<Member, 'name'>): Member {
  const name = tokens.find(({ kind }) => kind === 'name')?.text ?? '';
  const isPointer = /^[*(]$/.test(tokens[0]?.text ?? '');
  const member: Member = isPointer ? { name, type: '*', ...POINTER } : { ...base, name };
  for (let index = 0; index < tokens.length; index = skip(tokens, index)) {
    const { text } = tokens[index]!;
    if (text !== '[' && text !== ':') continue;
    const given = textOf(
      tokens.slice(index + 1, text === '[' ? skip(tokens, index) - 1 : undefined),
    );
    const count = numberValue(given);
    member.type += `${text}${given}`;
    if (Number.isNaN(count) || member.inner)
      Object.assign(member, { size: undefined, inner: undefined });
    else if (text === ':') member.bits = count;
    else member.size = count === 0 ? 0 : member.size && member.size * count;
  }
  return member;
}

/** Where the first declarator starts. */
function typeLength(tokens: Token[]): number {
  const end = tokens.findIndex(({ kind }) => kind !== 'name');
  if (end < 0) return tokens.length - 1;
  const isUnnamed = tokens[end]!.text === ':' && end === 1;
  return isUnnamed || /^[*(]$/.test(tokens[end]!.text) ? end : end - 1;
}

function membersOf(declaration: Token[], depth: number): Member[] {
  const tokens = withoutAnnotations(declaration);
  if (tokens.length === 0) return [];
  const opaque = (): Member[] => [{ name: '', type: textOf(tokens), align: 1 }];
  const brace = tokens.findIndex(({ text }) => text === '{');
  let base: Omit<Member, 'name'>;
  let rest: Token[];
  if (brace >= 0 && tokens[0]!.text !== 'enum') {
    if (depth > 8) return opaque();
    const close = closing(tokens, brace);
    const inside = tokens.slice(brace + 1, close < 0 ? undefined : close);
    const inner = { isUnion: tokens[0]!.text === 'union', members: membersIn(inside, depth + 1) };
    base = { type: textOf(inside), align: 1, inner };
    rest = close < 0 ? [] : tokens.slice(close + 1);
  } else {
    const length = brace < 0 ? typeLength(tokens) : skip(tokens, brace);
    const isMacro = tokens[length]?.text === '(' && tokens[length + 1]?.text !== '*';
    if (length <= 0 || isMacro) return opaque();
    const type = textOf(tokens.slice(0, length));
    base = { type, ...sizeOf(type) };
    rest = tokens.slice(length);
  }
  const members = splitAtCommas(rest).map((declarator) => declared(declarator, base));
  const aligned = declaration.findIndex(({ text }) => ALIGNED.test(text) && text.startsWith('_'));
  if (aligned < 0 || brace >= 0) return members;
  const attribute = textOf(declaration.slice(aligned));
  return members.map(({ name, type, align }) => ({ name, type: `${type} ${attribute}`, align }));
}

/** Each unseen stretch is a member of unknown size. */
export function membersIn(body: Token[], depth = 0): Member[] {
  const members: Member[] = [];
  let start = 0;
  for (let index = 0; index < body.length; index++) {
    const { kind, text } = body[index]!;
    if (kind === 'gap' || text === '}') {
      members.push(...membersOf(body.slice(start, index), depth));
      members.push({ name: '', type: 'unseen', align: 1 });
      start = index + 1;
    } else if (text === ';') {
      members.push(...membersOf(body.slice(start, index), depth));
      start = index + 1;
    } else if (text === '{' || text === '(') {
      const close = closing(body, index);
      const gap = close < 0 ? body.findIndex((next, at) => at > index && next.kind === 'gap') : -1;
      index = close >= 0 ? close : (gap < 0 ? body.length : gap) - 1;
      if (KEEPS_ABI.test(body[start]!.text)) start = index + 1;
    }
  }
  return [...members, ...membersOf(body.slice(start), depth)];
}
