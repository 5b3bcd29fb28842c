// The C file: what it defines, in an order that compiles, and where each line came from.

import { identifiersIn } from './code.ts';
import { fold } from './fold.ts';
import { Names, isReservedInFile, isReservedInFunctions, isReservedTag } from './names.ts';
import { type Line, commentLines } from './statements.ts';

const SECTIONS = ['constants', 'types', 'variables', 'code'] as const;

export interface Definition {
  section: (typeof SECTIONS)[number];
  /** It is written only if something that is written uses this name. Without one, it always is. */
  name?: string;
  comments?: string[];
  lines: Line[];
  /** What declares it, for a use that comes first. */
  forward?: string;
}

function usesOf({ section, lines }: Definition): string[] {
  const names = identifiersIn(lines.map(({ text, provisional = text }) => provisional).join('\n'));
  return section === 'types' ? names.filter((name) => name.startsWith('struct ')) : names;
}

export class CFile {
  readonly names = new Names(isReservedInFile);
  readonly tags = new Names(isReservedTag);
  /** The kernel's macros put a prefix before these, so each can be its function's own name. */
  readonly staticCalls = new Names(isReservedInFunctions);
  private readonly headers = new Set(['linux/livepatch.h', 'linux/module.h']);
  private readonly definitions: Definition[] = [];

  include(header: string | undefined): void {
    if (header) this.headers.add(header);
  }

  define(definition: Definition): void {
    this.definitions.push(definition);
  }

  print(opening: string[]): Line[] {
    const isLate = (header: string): number =>
      Number(!header.startsWith('linux/')) + Number(header.startsWith('asm/'));
    const headers = [...this.headers].sort().sort((a, b) => isLate(a) - isLate(b));
    const lines: Line[] = [
      '// SPDX-License-Identifier: GPL-2.0',
      ...commentLines(opening),
      '',
      ...headers.map((header) => `#include <${header}>`),
    ].map((text) => ({ text }));
    const used = this.used();
    const waiting = new Set(used);
    let previous: Definition | undefined;
    for (const definition of used) {
      const { section, comments = [], lines: own } = definition;
      waiting.delete(definition);
      const uses = usesOf(definition);
      const early = [...waiting].filter(({ name, forward }) => forward && uses.includes(name!));
      for (const each of early) waiting.delete(each);
      if (early.length > 0)
        lines.push({ text: '' }, ...early.map(({ forward }) => ({ text: forward! })));
      const joins =
        previous?.section === section && previous.lines.length === 1 && own.length === 1;
      if (!joins || comments.length > 0 || early.length > 0) lines.push({ text: '' });
      lines.push(...commentLines(comments).map((text) => ({ text })), ...own);
      previous = definition;
    }
    return lines;
  }

  private used(): Definition[] {
    const used = new Set(this.definitions.filter(({ name }) => name === undefined));
    for (const definition of used) {
      const uses = new Set(usesOf(definition));
      for (const other of this.definitions) if (uses.has(other.name!)) used.add(other);
    }
    return SECTIONS.flatMap((section) =>
      this.definitions.filter((each) => each.section === section && used.has(each)),
    );
  }
}

export const folded = (lines: Line[]): Line[] =>
  lines.flatMap(({ text, at, isVerbatim }) =>
    (isVerbatim ? [text] : fold(text)).map((part) => ({ text: part, at })),
  );
