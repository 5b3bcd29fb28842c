import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { InputError, messageOf } from '@klpkit/input';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import type { SourceLocation } from '@klpkit/sdk';
import type { BundleCode } from '../bundle/format.ts';
import { fieldNamesOf, type FieldNames } from './fields.ts';
import type { Hooks } from './hooks.ts';
import { instrument, type Instrumented } from './instrument.ts';
import { parseSyntax, type Syntax } from './syntax.ts';

/** One instance of a program, with variables of its own. */
export interface LinkedProgram {
  definition: unknown;
  variables: () => unknown[];
}

/** A bundle's code, compiled once for any number of loads into any number of kernels. */
export interface Program extends Omit<Instrumented, 'body' | 'sites'> {
  syntax: Syntax;
  siteCount: number;
  link(hooks: Hooks, console: object): LinkedProgram;
  locate(site: number): SourceLocation | undefined;
  fieldNames(): FieldNames;
  /** It uses shadow variables or system states, through which another patch may get its objects. */
  sharesData: boolean;
}

function compile({ code, sourceMap, sourceRoot = '' }: BundleCode): Program {
  const syntax = parseSyntax(code);
  const { body, sites, ...facts } = instrument(syntax);
  const map = new TraceMap(sourceMap);
  const locations: (SourceLocation | undefined)[] = Array.from({ length: sites.length });
  const resolve = (site: number): SourceLocation | undefined => {
    const { source, line, column } = originalPositionFor(map, sites[site]!);
    if (source === null) return undefined;
    return { file: join(sourceRoot, source), line, column: column + 1 };
  };
  let fieldNames: FieldNames | undefined;
  return {
    ...facts,
    syntax,
    siteCount: sites.length,
    // The inner function lets a bundle declare a `console` of its own.
    link: compileFunction(`return (() => {${body}})();`, ['$klp', 'console']) as Program['link'],
    locate: (site) => (locations[site] ??= resolve(site)),
    fieldNames: () => (fieldNames ??= fieldNamesOf(syntax, sourceMap.sourcesContent)),
    sharesData: facts.imports.some((name) => name.startsWith('klp_')),
  };
}

const programs = new WeakMap<object, Program>();

export function programOf(bundle: BundleCode): Program {
  // Keyed by the map, which a bundle shares with the code that it was described from.
  let program = programs.get(bundle.sourceMap);
  if (program) return program;
  try {
    program = compile(bundle);
  } catch (error) {
    const cause = error instanceof RangeError ? 'it is nested too deeply' : messageOf(error);
    throw new InputError(`cannot load the code: ${cause}`, { file: bundle.file });
  }
  programs.set(bundle.sourceMap, program);
  return program;
}
