// Whether an edit moves a member of a struct or changes its size, however the unseen parts lie.
import { isDeepStrictEqual } from 'node:util';
import type { Edit } from './edits.ts';
import { type Member, membersIn } from './members.ts';
import type { Part } from './parts.ts';

interface Place {
  /** Stands for the members of unknown size before it, after which `offset` counts. */
  after: string;
  offset: number;
  /** In bits, or the type if that is not known. */
  width: number | string;
}

interface Layout {
  places: Map<string, Place>;
  /** Its size as text, which also holds the types whose sizes are not known. */
  extent: string;
  size?: number;
  align: number;
}

interface Setting {
  isUnion: boolean;
  isPacked: boolean;
  /** Its end is shown, so it is padded to its alignment. */
  isClosed: boolean;
  /** How many bytes past a multiple of 8 a member of unknown size ends. */
  residue: number;
}

const WORD = 8;
/** Space that is set aside, and that no code reads. */
const SPARE = /^_*(pad|padding|unused|reserved|rsvd|spare)_*\d*$/;
const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

/** Offsets are in bits, from the end of the last member of unknown size. */
function layOut(members: Member[], setting: Setting): Layout {
  const { isUnion, isPacked, isClosed, residue } = setting;
  const places = new Map<string, Place>();
  const unknown: string[] = [];
  let end = 0;
  let widest = 1;
  for (const member of members) {
    const { name, type, bits, inner } = member;
    const nested = inner && layOut(inner.members, { ...setting, ...inner, isClosed: true });
    const { size, align: natural } = nested ?? member;
    const align = isPacked ? 1 : natural;
    widest = Math.max(widest, align);
    const from = isUnion ? 0 : end;
    const fits = bits && (isPacked || (from % (align * 8)) + bits <= align * 8);
    const offset = fits ? from : roundUp(from, align * 8);
    const width = bits ?? (size === undefined ? undefined : size * 8);
    const after = isUnion || unknown.length === 0 ? '' : `${unknown.length}/`;
    if (name && !SPARE.test(name))
      places.set(name, { after, offset, width: width ?? nested?.extent ?? type });
    for (const [key, within] of nested?.places ?? [])
      places.set(name ? `${name}.${key}` : key, {
        ...within,
        after: after + within.after,
        offset: within.offset + (within.after ? 0 : offset),
      });
    if (width !== undefined) end = Math.max(end, offset + width);
    else {
      unknown.push(`${isUnion ? '' : `${offset} `}${nested?.extent ?? type}`);
      // Whatever else a union holds is taken to be at least a word.
      end = isUnion ? Math.max(end, WORD * 8) : residue * 8;
    }
  }
  const size = roundUp(end, (isClosed ? widest : 1) * 8) / 8;
  // A union of one large member and some small ones is as large as that member.
  const isDwarfed = isUnion && unknown.length > 0 && size <= WORD;
  const types = isUnion ? new Set(unknown.toSorted()) : unknown;
  const extent = [...types, ...(isDwarfed ? [] : [size])].join();
  return { places, extent, size: unknown.length > 0 ? undefined : size, align: widest };
}

function read({ head, body }: Part): { members: Member[] } & Omit<Setting, 'residue'> {
  const close = body.findLastIndex(({ text }) => text === '}');
  const isClosed =
    close >= 0 && (body[close]!.atMargin || body[close]!.at.line === body[0]!.at.line);
  const attributes = [head, ...(isClosed ? body.slice(close).map(({ text }) => text) : [])];
  return {
    members: membersIn(body.slice(body[0]!.text === '{' ? 1 : 0, isClosed ? close : undefined)),
    isUnion: /\bunion\b/.test(head),
    isPacked: attributes.some((text) => /packed/.test(text)),
    isClosed,
  };
}

const namesOf = (members: Member[]): string[] =>
  members.flatMap(({ name, inner }) => [name, ...namesOf(inner?.members ?? [])]).filter(Boolean);

/** Undefined if the layout stays. Otherwise, the names of the members that are new. */
export function layoutChange({ before, after }: Edit): string[] | undefined {
  const old = read(before);
  const edited = read(after);
  const differs = (residue: number): boolean => {
    const was = layOut(old.members, { ...old, residue });
    const is = layOut(edited.members, { ...edited, residue });
    return (
      was.extent !== is.extent ||
      [...was.places].some(
        ([name, place]) => !isDeepStrictEqual(is.places.get(name) ?? place, place),
      )
    );
  };
  if (!Array.from({ length: WORD }, (_, residue) => residue).some(differs)) return undefined;
  const known = new Set(namesOf(old.members));
  return namesOf(edited.members).filter((name) => !known.has(name));
}
