// A patch that has a replacement in C is linted as the one module that its two languages become.

import { dirname, join } from 'node:path';
import {
  diskHost,
  lintFiles,
  withUnsavedText,
  type LintOptions,
  type LintResult,
} from '@klpkit/lint';
import type { Diagnostic, DiagnosticNote, Plugin, SourceLocation } from '@klpkit/sdk';
import { CompileError } from '../build/compile-error.ts';
import type { TranslatedPatch } from '../linux/translate.ts';

/** A name that no source has, beside the patch. */
const pathOfC = ({ file, name }: TranslatedPatch): string =>
  join(dirname(file), `${name}.generated`, `${name}.c`);

function inSource<T extends Diagnostic | DiagnosticNote>(found: T, patch: TranslatedPatch): T {
  if (found.file !== pathOfC(patch)) return found;
  const place: SourceLocation = patch.places[found.line - 1] ?? {
    file: patch.file,
    line: 1,
    column: 1,
  };
  if (!place.file.endsWith('.c'))
    return { ...found, endLine: undefined, endColumn: undefined, ...place };
  const endLine = found.endLine && found.endLine - found.line + place.line;
  return { ...found, file: place.file, line: place.line, endLine };
}

async function lintAsC(own: LintResult, file: string, options: LintOptions): Promise<LintResult> {
  const { translatePatch } = await import('../linux/translate.ts');
  const read = new Set(own.dependencies);
  const host = options.host ?? diskHost;
  try {
    const patch = await translatePatch(file, (options.declarations ?? []) as Plugin[], read, host);
    const path = pathOfC(patch);
    const generated = withUnsavedText([[path, patch.files.get(`${patch.name}.c`)!]], host);
    const { diagnostics, complete } = await lintFiles([path], { ...options, host: generated });
    return {
      diagnostics: diagnostics.map((each) => ({
        ...inSource(each, patch),
        ...(each.notes && { notes: each.notes.map((note) => inSource(note, patch)) }),
      })),
      patches: own.patches.map((each) => ({ ...each, complete })),
      complete,
      dependencies: [...read],
    };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    const patches = own.patches.map((each) => ({ ...each, complete: false }));
    return {
      diagnostics: [...error.diagnostics],
      patches,
      complete: false,
      dependencies: [...read],
    };
  }
}

/** These say that the TypeScript itself is not a patch that can load. */
const FAULTS_OF_FORM = new Set(['syntax', 'unknown-import', 'unknown-callback', 'invalid-patch']);

/** As `lintFiles`, and it follows `defineInC`. */
export async function lintBothLanguages(
  files: string[],
  options: LintOptions,
): Promise<LintResult> {
  const first = await lintFiles(files, options);
  const mixed = new Set(first.patches.filter(({ takesC }) => takesC).map(({ file }) => file));
  if (mixed.size === 0) return first;
  const results = [
    await lintFiles(
      files.filter((file) => !mixed.has(file)),
      options,
    ),
  ];
  for (const file of mixed) {
    const own = await lintFiles([file], options);
    const isSound = own.diagnostics.every(({ rule }) => !FAULTS_OF_FORM.has(rule));
    results.push(isSound ? await lintAsC(own, file, options) : own);
  }
  return {
    diagnostics: results.flatMap(({ diagnostics }) => diagnostics),
    patches: results.flatMap(({ patches }) => patches),
    complete: results.every(({ complete }) => complete),
    dependencies: results.flatMap(({ dependencies }) => dependencies),
  };
}
