// The front end for TypeScript and JavaScript.

import type { KernelModel } from '@klpkit/kernel-api';
import type { FunctionNode, Program, Unit } from '../ir.ts';
import type { SourceHost } from '../source-host.ts';
import { callsDefinePatch, exportsDefault, mayHoldPatch, spellsOutPatch } from './entries.ts';
import { ImportResolver, sdkNames } from './imports.ts';
import { LIBRARY_SOURCE } from './library-source.ts';
import { type LoweredModule, lowerLibraryFunction, lowerModule } from './modules.ts';
import { Names } from './names.ts';
import { type Module, SourceProject } from './project.ts';
import type { ts } from './syntax.ts';

/** The patches in one project. More would share a checker's start, but hold more trees in memory. */
const BATCH_SIZE = 50;

/** The library is a project of its own, made when it is first called. Most patches never do. */
function createLibrary(
  newProject: () => SourceProject,
): (name: string) => FunctionNode | undefined {
  const lowered = new Map<string, FunctionNode>();
  let declared: { source: ts.SourceFile; names: Names } | undefined;
  const keys = [...LIBRARY_SOURCE.keys()];
  return (name) => {
    if (LIBRARY_SOURCE.has(name) && !lowered.has(name)) {
      if (!declared) {
        const project = newProject();
        const functions = [...LIBRARY_SOURCE.values()].map((text, i) => `function f${i}${text}`);
        const [module] = project.load('', `${functions.join('\n')}\nexport {};`);
        declared = { source: module!.source!, names: new Names(project) };
      }
      const node = declared.source.statements[keys.indexOf(name)] as ts.FunctionDeclaration;
      lowered.set(name, lowerLibraryFunction(node, declared.names));
    }
    return lowered.get(name);
  };
}

/** Types are not lowered, so their members are looked for in the text. */
const membersIn =
  (texts: string[]): Program['declaresMember'] =>
  (name) => {
    const marks = texts.flatMap((text) =>
      [...text.matchAll(/([\w$]+)(\??):/g)].filter(([, found]) => found === name),
    );
    return marks.some(([, , mark]) => mark) ? 'optional' : marks[0] && 'required';
  };

/** An entry file, last, and all that it imports. */
type Closure = Module[];

function* lowerClosures(
  project: SourceProject,
  closures: Closure[],
  library: Program['library'],
): Iterable<Unit> {
  if (closures.length === 0) return;
  const names = new Names(project);
  const lowered = new Map<Module, LoweredModule>();
  const lower = (module: Module): LoweredModule => {
    if (!lowered.has(module)) lowered.set(module, lowerModule(module.source!, module, names));
    return lowered.get(module)!;
  };
  for (const modules of closures) {
    const entry = modules.at(-1)!;
    const files = [...project.resolver.consulted, ...modules.map(({ file }) => file)];
    for (const { unreadable } of modules) if (unreadable) throw unreadable;
    const refusals = modules.flatMap(({ problem }) => problem ?? []);
    if (refusals.length > 0) {
      yield { problems: refusals, comments: [], files };
      continue;
    }
    const parts = modules.map(lower);
    // Few entries are imported too, and the sooner their code goes, the less is copied by the collector.
    lowered.delete(entry);
    const setup = parts.flatMap(({ code }) => code);
    const exported = names.defaultExportOf(entry.source!);
    yield {
      program: {
        file: entry.file,
        language: 'typescript',
        setup,
        exported,
        library,
        declaresMember: membersIn(modules.map(({ text }) => text)),
      },
      problems: [
        ...modules.flatMap(({ gaps }) => gaps),
        ...parts.flatMap(({ problems }) => problems),
        ...names.takeProblems(),
      ],
      comments: parts.flatMap(({ comments }) => comments),
      takesC: modules.some(({ text }) => text.includes('defineInC')),
      files,
    };
  }
}

function* inBatches<T>(items: Iterable<T>): Iterable<T[]> {
  const waiting: T[] = [];
  for (const item of items) if (waiting.push(item) === BATCH_SIZE) yield waiting.splice(0);
  if (waiting.length > 0) yield waiting;
}

export function* lowerTypeScript(
  files: string[],
  host: SourceHost,
  model: KernelModel,
): Iterable<Unit> {
  const resolver = new ImportResolver(host);
  const givenNames = new Map(files.map((file) => [host.realPath(file), file]));
  const provided = new Set(sdkNames(model));
  const newProject = (): SourceProject => new SourceProject(host, resolver, provided, givenNames);
  const library = createLibrary(newProject);

  // A definePatch() that is not exported, and a definition without one, are patches only if no
  // ordinary patch is made of them. They wait until that is known.
  const doubtful: string[] = [];
  const imported = new Set<string>();
  function* exporters(): Iterable<[path: string, text: string]> {
    for (const [path, file] of givenNames) {
      const text = host.readText(file);
      if (!mayHoldPatch(text)) continue;
      if (exportsDefault(text)) yield [path, text];
      else doubtful.push(path);
    }
  }
  for (const batch of inBatches(exporters())) {
    const project = newProject();
    const closures: Closure[] = [];
    for (const [path, text] of batch) {
      const modules = project.load(path, text);
      if (callsDefinePatch(modules)) closures.push(modules);
      else if (spellsOutPatch(modules)) doubtful.push(path);
    }
    for (const { imports } of closures.flat())
      for (const path of imports.values()) imported.add(path);
    yield* lowerClosures(project, closures, library);
  }
  for (const batch of inBatches(doubtful.filter((path) => !imported.has(path)))) {
    const project = newProject();
    yield* lowerClosures(
      project,
      batch.map((path) => project.load(path)),
      library,
    );
  }
}
