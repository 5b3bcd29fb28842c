// The front end for TypeScript and JavaScript.

import * as sdk from '@klpkit/sdk';
import type { FunctionNode, Unit } from '../ir.ts';
import type { SourceHost } from '../source-host.ts';
import { ImportResolver } from './imports.ts';
import { LIBRARY_SOURCE } from './library-source.ts';
import { type LoweredModule, lowerLibraryFunction, lowerModule } from './modules.ts';
import { Names } from './names.ts';
import { type Module, SourceProject } from './project.ts';
import type { ts } from './syntax.ts';

/** The patches in one project. More would share a checker's start, but hold more trees in memory. */
const BATCH_SIZE = 50;
const EXPORTS_DEFAULT = /\bexport\s+default\b|\bdefault\s*[,}]/;

/** A file declares a patch itself, or exports one that a file it imports has made. */
const mayHoldPatch = (text: string): boolean =>
  text.includes('definePatch') || (EXPORTS_DEFAULT.test(text) && /from\s*['"]/.test(text));

const speaksOfPatch = ({ text, source }: Module): boolean =>
  text.includes('definePatch') || (!source && text.includes('klpkit'));

/** Each is a project of its own, made when it is first called. Most patches call none. */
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

export function* lowerTypeScript(files: string[], host: SourceHost): Iterable<Unit> {
  const resolver = new ImportResolver(host);
  const givenNames = new Map(files.map((file) => [host.realPath(file), file]));
  const newProject = (): SourceProject =>
    new SourceProject(host, resolver, Object.keys(sdk), givenNames);
  const library = createLibrary(newProject);

  function* lowerBatch(entries: [path: string, text: string][]): Iterable<Unit> {
    const project = newProject();
    const programs = entries
      .map(([path, text]) => project.load(path, text))
      .filter((modules) => modules.some(speaksOfPatch));
    if (programs.length === 0) return;
    const names = new Names(project);
    const lowered = new Map<Module, LoweredModule>();
    const lower = (module: Module): LoweredModule => {
      if (!lowered.has(module)) lowered.set(module, lowerModule(module.source!, module, names));
      return lowered.get(module)!;
    };
    for (const modules of programs) {
      const entry = modules.at(-1)!;
      const read = [...resolver.consulted, ...modules.map(({ file }) => file)];
      for (const { unreadable } of modules) if (unreadable) throw unreadable;
      const problems = modules.flatMap(({ problem }) => problem ?? []);
      if (problems.length > 0) {
        yield { problems, comments: [], files: read };
        continue;
      }
      const parts = modules.map(lower);
      yield {
        program: {
          file: entry.file,
          language: 'typescript',
          setup: parts.flatMap(({ code }) => code),
          exported: names.defaultExportOf(entry.source!),
          library,
        },
        problems,
        comments: parts.flatMap(({ comments }) => comments),
        files: read,
      };
    }
  }

  const waiting: [path: string, text: string][] = [];
  for (const [path, file] of givenNames) {
    const text = host.readText(file);
    if (mayHoldPatch(text)) waiting.push([path, text]);
    if (waiting.length === BATCH_SIZE) yield* lowerBatch(waiting.splice(0));
  }
  if (waiting.length > 0) yield* lowerBatch(waiting);
}
