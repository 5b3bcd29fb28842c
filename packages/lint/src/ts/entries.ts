// Which files are worth running to see whether they hold a patch. These tests of the text only
// keep a project's other code out of the analysis, which has the last word.

import type { Module } from './project.ts';

export const exportsDefault = (text: string): boolean =>
  /\bexport\s+default\b|\bdefault['"]?\s*[,}]/.test(text);

const EXPORTS_OTHER = /^\s*export\s+default\s+(\w+\.)?define(Module|Plugin|Config)\b/m;

/** A file declares a patch itself, or exports one that it spells out or has another file make. */
export const mayHoldPatch = (text: string): boolean =>
  text.includes('definePatch') ||
  (exportsDefault(text) && !EXPORTS_OTHER.test(text) && /\bfrom\s*['"]|\bobjects\b/.test(text));

/** A package has a say only if it knows of klpkit. */
const hasSay = ({ file, text }: Module): boolean =>
  !/[\\/]node_modules[\\/]/.test(file) || text.includes('klpkit');

/** A file of ours that does not parse may call anything. */
export const callsDefinePatch = (modules: readonly Module[]): boolean =>
  modules
    .filter(hasSay)
    .some(
      ({ text, source }) => text.includes('definePatch') || (!source && text.includes('klpkit')),
    );

/** A definition may be typed with `satisfies` or an annotation, or have no type at all. */
export function spellsOutPatch(modules: readonly Module[]): boolean {
  const mention = (word: RegExp): boolean =>
    modules.filter(hasSay).some(({ text }) => word.test(text));
  return (
    mention(/\bPatchDefinition\b/) ||
    (mention(/\bobjects['"]?\s*[:,}=]/) && mention(/\bfuncs['"]?\s*[:,}=]/))
  );
}
