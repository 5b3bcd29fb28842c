import { readText } from '@klpkit/input';
import type { FunctionNode, Unit } from '../ir.ts';
import { external } from './build.ts';
import { lowerFunction } from './functions.ts';
import { LIBRARY_SOURCE } from './library-source.ts';
import { createLowering } from './lowering.ts';
import { Module } from './modules.ts';
import { parse, type ts } from './parser.ts';
import { Scope } from './scope.ts';

const libraryFunctions = new Map<string, FunctionNode>();

function library(name: string): FunctionNode | undefined {
  const text = LIBRARY_SOURCE.get(name);
  if (text && !libraryFunctions.has(name)) {
    const source = parse('', `function f${text}`);
    const lowering = createLowering(source, new Scope(), external);
    lowering.at = () => ({ file: '', line: 0, column: 0 });
    libraryFunctions.set(
      name,
      lowerFunction(lowering, source.statements[0] as ts.FunctionDeclaration, ''),
    );
  }
  return libraryFunctions.get(name);
}

/** A file declares a patch itself, or exports one that a file it imports has made. */
const mayHoldPatch = (text: string): boolean =>
  text.includes('definePatch') ||
  (/\bexport\s+default\b|\bdefault\s*[,}]/.test(text) && /from\s*['"]\./.test(text));

/** A module and what it imports, each after its own imports, as they run. */
function inRunOrder(entry: Module): Module[] {
  const order: Module[] = [];
  const seen = new Set([entry]);
  const stack = [{ module: entry, waiting: entry.dependencies }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.waiting.shift();
    if (!next) order.push(stack.pop()!.module);
    else if (!seen.has(next))
      stack.push({ module: next, waiting: seen.add(next) && next.dependencies });
  }
  return order;
}

function unitOf(entry: Module): Unit | undefined {
  const modules = inRunOrder(entry);
  const files = modules.map(({ file }) => file);
  if (
    !modules.some(
      ({ declaresPatch, mentionsKit, problem }) => declaresPatch || (problem && mentionsKit),
    )
  )
    return undefined;
  const setup = modules.flatMap((module) => module.code());
  const problems = modules.flatMap(({ problem }) => problem ?? []);
  if (problems.length > 0) return { problems, comments: [], files };
  return {
    program: {
      file: entry.file,
      language: 'typescript',
      setup,
      exported: entry.exported('default'),
      library,
    },
    problems,
    comments: modules.flatMap(({ comments }) => comments),
    files,
  };
}

/** The front end for TypeScript and JavaScript. */
export function* lowerTypeScript(files: string[]): Iterable<Unit> {
  // Imported files are kept for the next patch. An entry is dropped, so memory stays flat.
  const modules = new Map<string, Module>();
  const load = (file: string, text?: string): Module => {
    if (!modules.has(file)) modules.set(file, new Module(file, load, text));
    return modules.get(file)!;
  };
  for (const file of files) {
    const text = readText(file);
    if (!mayHoldPatch(text)) continue;
    const wasLoaded = modules.has(file);
    const entry = load(file, text);
    const unit = unitOf(entry);
    const isImported =
      wasLoaded || inRunOrder(entry).some(({ dependencies }) => dependencies.includes(entry));
    if (!isImported) modules.delete(file);
    if (unit) yield unit;
  }
}
