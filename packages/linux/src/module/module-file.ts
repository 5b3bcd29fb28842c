// A finished .ko, and what can be read from it without running it.

import { resolve } from 'node:path';
import { InputError, moduleName, readBytes } from '@klpkit/input';
import type { Host } from '../host/host.ts';
import { requireTools } from '../host/tools.ts';
import { readElf, stringAt, type Elf, type ElfSymbol, type Section } from './elf.ts';

export const MODULE_FILE = /\.ko(\.(xz|zst|gz))?$/;
const DECOMPRESSORS = { xz: 'xz', zst: 'zstd', gz: 'gzip' } as const;

/** An instruction or a datum in a module. */
export interface Place {
  module: ModuleFile;
  section: Section;
  offset: number;
}

/** A line of the author's, with the text that was compiled for it. */
export interface SourceLine {
  file: string;
  line: number;
  /** Undefined where the column is that of the call in `text`. */
  column?: number | undefined;
  text: string | undefined;
}

/** Turns a line of debug information into the author's, or undefined if it is the kernel's. */
export type LineMap = (path: string, line: number) => SourceLine | undefined;

export class ModuleFile {
  /** What a script calls it: the source or the module, as the user named it. */
  readonly file: string;
  readonly bytes: Buffer;
  readonly elf: Elf;
  readonly name: string;
  readonly lineMap: LineMap | undefined;
  private readonly fields: string[];

  constructor(file: string, bytes: Buffer, lineMap?: LineMap) {
    this.file = file;
    this.bytes = bytes;
    this.lineMap = lineMap;
    this.elf = readElf(bytes, file);
    const info = this.elf.sections.find(({ name }) => name === '.modinfo');
    this.fields = info?.bytes.toString().split('\0') ?? [];
    const [name] = this.info('name');
    if (!name)
      throw new InputError('this is not a kernel module: it has no name in .modinfo', { file });
    this.name = name;
  }

  info(key: string): string[] {
    return this.fields.flatMap((field) =>
      field.startsWith(`${key}=`) ? field.slice(key.length + 1) : [],
    );
  }

  get dependencies(): string[] {
    return this.info('depends')
      .flatMap((list) => list.split(','))
      .filter(Boolean)
      .map(moduleName);
  }

  /** One that forgot its MODULE_INFO counts, so that Linux's refusal is reported. */
  get isPatch(): boolean {
    return (
      this.info('livepatch').length > 0 ||
      this.elf.symbols.some(({ name }) => name === 'klp_enable_patch')
    );
  }

  /** The strings that its code or data point at. The names of the modules it patches are among them. */
  get strings(): Set<string> {
    const found = this.elf.relocations.flatMap(({ symbol: { section, value }, addend }) =>
      section && !section.isCode && value + addend >= 0 && value + addend < section.bytes.length
        ? stringAt(section.bytes, value + addend)
        : [],
    );
    return new Set(found);
  }

  /** The names in its debug information, which has those of the functions that were inlined. */
  get debugNames(): string[] {
    return (
      this.elf.sections
        .find(({ name }) => name === '.debug_str')
        ?.bytes.toString('latin1')
        .split('\0') ?? []
    );
  }

  functionAt(section: Section, offset: number): ElfSymbol | undefined {
    return this.elf.symbols.find(
      (symbol) =>
        symbol.isFunction &&
        symbol.section === section &&
        offset >= symbol.value &&
        offset < symbol.value + symbol.size,
    );
  }

  /** For a frame of a backtrace. Its size tells static functions of one name apart. */
  placeOf(name: string, offset: number, size: number): Place | undefined {
    const named = this.elf.symbols.filter((symbol) => symbol.name === name && symbol.section);
    const [symbol] = named.sort((a, b) => Math.abs(size - a.size) - Math.abs(size - b.size));
    return symbol && { module: this, section: symbol.section!, offset: symbol.value + offset };
  }
}

export const functionOf = (place: Place | undefined): ElfSymbol | undefined =>
  place?.module.functionAt(place.section, place.offset);

export async function readModule(
  { workspace }: Host,
  path: string,
  file: string = path,
): Promise<ModuleFile> {
  const bytes = Buffer.from(readBytes(path));
  const suffix = MODULE_FILE.exec(path)?.[2] as keyof typeof DECOMPRESSORS | undefined;
  if (!suffix) return new ModuleFile(file, bytes);
  requireTools(DECOMPRESSORS[suffix]);
  const { ok, stdout, stderr } = await workspace.run(DECOMPRESSORS[suffix], ['-dc', resolve(path)]);
  if (!ok) throw new InputError(`cannot unpack it: ${stderr.trim()}`, { file });
  return new ModuleFile(file, stdout);
}

/** Linux would say only "Invalid module format". */
export function requireBuiltFor({ kernel }: Host, module: ModuleFile): void {
  const release = module.info('vermagic')[0]?.split(' ')[0];
  if (release === undefined || release === kernel.release) return;
  throw new InputError(
    `this module was built for Linux ${release}, and the guest runs ${kernel.release}. Give --kernel ${release}, or build it again`,
    { file: module.file },
  );
}
