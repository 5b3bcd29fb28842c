// Tells from its opcode whether an instruction with a relocation writes to what it names.

import { RELOCATION, type Relocation } from '../module/elf.ts';

/** Opcodes that write a register to memory, in their one-byte forms. The next opcode is the wide form. */
const FROM_REGISTER = new Set([0x00, 0x08, 0x10, 0x18, 0x20, 0x28, 0x30, 0x86, 0x88]);
/** After 0x0f: cmpxchg, xadd, bts, btr, btc. */
const TWO_BYTE = new Set([0xb0, 0xb1, 0xc0, 0xc1, 0xab, 0xb3, 0xbb]);
const COMPARE = 7;
const BIT_TEST = 4;

/** The bytes of the instruction after its displacement, or undefined if it does not write. */
function immediateOf(prefix: number, opcode: number, extension: number): number | undefined {
  const wide = prefix === 0x66 ? 2 : 4;
  if (prefix === 0x0f) {
    if (opcode === 0xba) return extension === BIT_TEST ? undefined : 1;
    return TWO_BYTE.has(opcode) || opcode >> 4 === 0x9 ? 0 : undefined;
  }
  if (FROM_REGISTER.has(opcode & ~1)) return 0;
  if (opcode === 0xc6 || opcode === 0xc7) return opcode === 0xc6 ? 1 : wide;
  if (opcode === 0xc0 || opcode === 0xc1) return 1;
  if (opcode === 0xd0 || opcode === 0xd1) return 0;
  if (opcode === 0xfe || opcode === 0xff) return extension <= 1 ? 0 : undefined;
  if (extension === COMPARE) return undefined;
  return opcode === 0x80 || opcode === 0x83 ? 1 : opcode === 0x81 ? wide : undefined;
}

/** The bytes that it writes, counted from its symbol. */
export function storeOf({
  section,
  offset,
  type,
  addend,
}: Relocation): { offset: number; size: number } | undefined {
  const [prefix = 0, opcode = 0, operand = 0] = [3, 2, 1].map(
    (back) => section.bytes[offset - back],
  );
  const isRelativeToItself = (operand & 0xc7) === 0x05;
  if (!section.isCode || type !== RELOCATION.relative || !isRelativeToItself) return undefined;
  const immediate = immediateOf(prefix, opcode, (operand >> 3) & 7);
  if (immediate === undefined) return undefined;
  const isByte = prefix === 0x0f ? opcode >> 4 === 0x9 : (opcode & 1) === 0;
  const size = isByte ? 1 : (prefix & 0xf8) === 0x48 ? 8 : 4;
  return { offset: addend + 4 + immediate, size };
}
