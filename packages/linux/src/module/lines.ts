// Finds the source line of an instruction, from the module's debug information.

import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, normalize } from 'node:path';
import type { SourceLocation } from '@klpkit/sdk';
import type { Workspace } from '../host/workspace.ts';
import type { Section } from './elf.ts';
import type { LineMap, ModuleFile, Place, SourceLine } from './module-file.ts';
import { lineOf } from './open.ts';

const KERNEL_HEADER =
  /(^|\/)include\/(linux|asm|asm-generic|net|trace|uapi|generated|vdso|crypto)\//;

/** For a module that was built elsewhere. */
const asRecorded: LineMap = (file, line) =>
  KERNEL_HEADER.test(file) ? undefined : { file, line, text: lineOf(file, line) };

export class Lines {
  private readonly workspace: Workspace;
  private readonly copies = new Map<ModuleFile, string>();
  private readonly known = new Map<Section, Map<number, SourceLine | undefined>>();

  constructor(workspace: Workspace) {
    this.workspace = workspace;
  }

  /** The innermost line that is the author's. Undefined without debug information. */
  lineAt(place: Place): SourceLine | undefined {
    const { module, section, offset } = place;
    const known = this.known.get(section) ?? new Map<number, SourceLine | undefined>();
    if (!known.has(offset)) {
      // Calls are what is asked for most, and one run of addr2line costs as much as a thousand lines.
      const calls = module.elf.relocations.flatMap((each) =>
        each.section === section && each.symbol.isImported && !known.has(each.offset)
          ? each.offset
          : [],
      );
      for (const [each, line] of this.lookUp(place, [offset, ...calls])) known.set(each, line);
      this.known.set(section, known);
    }
    return known.get(offset);
  }

  /** The first of `names` that the line has, which is how the author spelt a call. */
  spellingAt(place: Place, names: readonly string[]): string {
    const words = this.lineAt(place)?.text?.match(/\w+/g) ?? [];
    return words.find((word) => names.includes(word)) ?? names[0]!;
  }

  /** Its range is `word`, if the line has it. */
  locate(place: Place, word?: string): SourceLocation {
    const found = this.lineAt(place);
    if (!found) return { file: place.module.file, line: 1, column: 1 };
    const { file, line, column, text = '' } = found;
    if (column !== undefined) return { file, line, column };
    const match = [...text.matchAll(/\w+/g)].find(([each]) => each === word);
    if (!match) return { file, line, column: Math.max(text.search(/\S/), 0) + 1 };
    const start = match.index + 1;
    return { file, line, column: start, endLine: line, endColumn: start + match[0].length };
  }

  /** As a backtrace would have it, for an instruction that has no line. */
  describeUnlocated(place: Place): string | undefined {
    if (this.lineAt(place)) return undefined;
    const { module, section, offset } = place;
    const { name, value } = module.functionAt(section, offset) ?? { name: section.name, value: 0 };
    return `${name}+0x${(offset - value).toString(16)}`;
  }

  private lookUp(
    { module, section }: Place,
    offsets: number[],
  ): [number, SourceLine | undefined][] {
    if (!module.elf.sections.some(({ name }) => name === '.debug_line'))
      return offsets.map((offset) => [offset, undefined]);
    if (!this.copies.has(module)) {
      this.copies.set(module, join(this.workspace.newFolder(), 'module.ko'));
      writeFileSync(this.copies.get(module)!, module.bytes);
    }
    const { stdout } = spawnSync(
      'addr2line',
      ['-a', '-i', '-j', section.name, '-e', this.copies.get(module)!],
      {
        input: offsets.map((offset) => offset.toString(16)).join('\n'),
        encoding: 'utf8',
        maxBuffer: Infinity,
      },
    );
    const answers = (stdout ?? '').split(/^0x[\da-f]+\n/m).slice(1);
    const map = module.lineMap ?? asRecorded;
    return offsets.map((offset, index) => {
      const frames = [...(answers[index] ?? '').matchAll(/^(.+):([1-9]\d*)( \(.*\))?$/gm)];
      const lines = frames.map(([, path, line]) => map(normalize(path!), Number(line)));
      return [offset, lines.find(Boolean)];
    });
  }
}
