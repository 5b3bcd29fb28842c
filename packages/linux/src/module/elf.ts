// Reads as much of a relocatable x86-64 ELF file as a module needs. Nothing here writes one.

import { InputError } from '@klpkit/input';

const SECTION_TYPE = { symbols: 2, relocations: 4, empty: 8 };
const FLAG = { allocate: 2, execute: 4 };
const ENTRY_BYTES = { section: 64, symbol: 24, relocation: 24 };
const [RELOCATABLE, X86_64, FUNCTION] = [1, 62, 2];
const [UNDEFINED, LIVEPATCH] = [0, 0xff20];

export const RELOCATION = { absolute64: 1, relative: 2, call: 4, absolute32: 11 };

export interface Section {
  name: string;
  size: number;
  bytes: Buffer;
  isLoaded: boolean;

  isCode: boolean;
  alignment: number;
}

export interface ElfSymbol {
  index: number;
  name: string;
  /** Undefined for one that the kernel resolves. */
  section: Section | undefined;
  isImported: boolean;
  isFunction: boolean;
  value: number;
  size: number;
}

export interface Relocation {
  /** The section that it changes. */
  section: Section;
  offset: number;
  type: number;
  symbol: ElfSymbol;
  addend: number;
}

export interface Elf {
  sections: Section[];
  symbols: ElfSymbol[];
  relocations: Relocation[];
}

export function stringAt(bytes: Buffer, offset: number): string {
  const end = bytes.indexOf(0, offset);
  return bytes.toString('utf8', offset, end < 0 ? bytes.length : end);
}

function entriesOf(bytes: Buffer, size: number): Buffer[] {
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}

const long = (bytes: Buffer, offset: number): number => Number(bytes.readBigInt64LE(offset));

function slice(bytes: Buffer, offset: number, size: number): Buffer {
  if (offset < 0 || size < 0 || offset + size > bytes.length) throw new RangeError();
  return bytes.subarray(offset, offset + size);
}

function present<T>(value: T | undefined): T {
  if (value === undefined) throw new RangeError();
  return value;
}

function readTables(file: Buffer): Elf {
  const table = slice(file, long(file, 40), file.readUInt16LE(60) * ENTRY_BYTES.section);
  const headers = entriesOf(table, ENTRY_BYTES.section);
  const typeOf = (header: Buffer): number => header.readUInt32LE(4);
  const contents = headers.map((header) =>
    typeOf(header) === SECTION_TYPE.empty
      ? Buffer.alloc(0)
      : slice(file, long(header, 24), long(header, 32)),
  );
  const names = present(contents[file.readUInt16LE(62)]);
  const sections = headers.map((header, index): Section => {
    const flags = header.readUInt32LE(8);
    return {
      name: stringAt(names, header.readUInt32LE(0)),
      size: long(header, 32),
      bytes: contents[index]!,
      isLoaded: Boolean(flags & FLAG.allocate),

      isCode: Boolean(flags & FLAG.execute),
      alignment: long(header, 48),
    };
  });

  const symbolTable = headers.findIndex((header) => typeOf(header) === SECTION_TYPE.symbols);
  const strings = present(contents[present(headers[symbolTable]).readUInt32LE(40)]);
  const symbols = entriesOf(contents[symbolTable]!, ENTRY_BYTES.symbol).map(
    (entry, index): ElfSymbol => {
      const home = entry.readUInt16LE(6);
      const isImported = index > 0 && (home === UNDEFINED || home === LIVEPATCH);
      return {
        index,
        name: stringAt(strings, entry.readUInt32LE(0)),
        section: home === UNDEFINED ? undefined : sections[home],
        isImported,
        isFunction: (entry.readUInt8(4) & 0xf) === FUNCTION,
        value: long(entry, 8),
        size: long(entry, 16),
      };
    },
  );

  const relocations = headers.flatMap((header, index) => {
    const section = sections[header.readUInt32LE(44)];
    if (typeOf(header) !== SECTION_TYPE.relocations || !section?.isLoaded) return [];
    return entriesOf(contents[index]!, ENTRY_BYTES.relocation).map((entry): Relocation => ({
      section,
      offset: long(entry, 0),
      type: entry.readUInt32LE(8),
      symbol: present(symbols[entry.readUInt32LE(12)]),
      addend: long(entry, 16),
    }));
  });
  return { sections, symbols, relocations };
}

export function readElf(bytes: Buffer, file: string): Elf {
  if (bytes.toString('latin1', 0, 4) !== '\x7fELF')
    throw new InputError('this is not a kernel module: it is not an ELF file', { file });
  try {
    if (bytes[4] !== 2 || bytes.readUInt16LE(18) !== X86_64)
      throw new InputError('this module is not for x86-64, the only guest there is', { file });
    if (bytes.readUInt16LE(16) !== RELOCATABLE)
      throw new InputError('this is a program or a library, and not a kernel module', { file });
    return readTables(bytes);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError('this module is cut short or damaged, or has no symbol table', { file });
  }
}
