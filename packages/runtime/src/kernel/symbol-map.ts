import { InputError, moduleName } from '@klpkit/input';
import type { SymbolTable } from '../machine/available-modules.ts';
import { VMLINUX, type ObjectSymbols, type SymbolKind } from '../machine/module.ts';

const LINE = /^([\da-f]+)\s+([a-z?-])\s+(\S+)(?:\s+\[([^\]\s]+)\])?$/i;
const UNDEFINED_SYMBOL = /^[Uwv]\s+\S+$/;
/** The linker's marks around code that ftrace cannot redirect. */
const SECTIONS = new Map<string, SymbolKind>([
  ['_sinittext', 'init'],
  ['_einittext', 'text'],
  ['__entry_text_start', 'asm'],
  ['__entry_text_end', 'text'],
]);
/** What kallsyms lists in brackets besides modules. */
const NOT_A_MODULE = /^(bpf|__builtin__\w+)$/;

/** Reads a System.map or a copy of /proc/kallsyms. Only order counts, so addresses may all be zero. */
export function parseSymbols(text: string, file: string = 'symbols'): SymbolTable {
  const table = new Map<string, ObjectSymbols>();
  let section: SymbolKind = 'text';
  for (const [index, raw] of text.split('\n').entries()) {
    const line = raw.trim();
    if (line === '' || UNDEFINED_SYMBOL.test(line)) continue;
    const place = { file, line: index + 1 };
    if (line.includes('The real System.map is in')) {
      throw new InputError(
        "this is Debian's placeholder, with no symbols. Use a copy of /proc/kallsyms, or the System.map under /usr/lib/debug/boot from the linux-image-*-dbg package",
        place,
      );
    }
    const [, , type = '', name, module = VMLINUX] = LINE.exec(line) ?? [];
    if (name === undefined) {
      throw new InputError(
        'not a line of a symbol map: expected "ADDRESS TYPE NAME [MODULE]"',
        place,
      );
    }
    if (NOT_A_MODULE.test(module)) continue;
    if (!/^[\w-]{1,55}$/.test(module))
      throw new InputError('the name in brackets is not a module name', place);
    const object = moduleName(module);
    if (!table.has(object)) table.set(object, { functions: new Map(), variables: new Set() });
    const { functions, variables } = table.get(object)!;
    section = SECTIONS.get(name) ?? section;
    if (!/[tw]/i.test(type)) variables.add(name);
    else if (functions.has(name)) functions.get(name)!.push(object === VMLINUX ? section : 'text');
    else functions.set(name, [object === VMLINUX ? section : 'text']);
  }
  if (table.size === 0) throw new InputError('the symbol map is empty', { file });
  return table;
}
