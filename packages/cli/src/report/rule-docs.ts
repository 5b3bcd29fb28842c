// What is written about each id that a diagnostic can have.

import { readText } from '@klpkit/input';
import { faultKinds, isFaultId } from '@klpkit/kernel-api';
import type { PluginRule } from '@klpkit/sdk';
import { isFile } from '../io/paths.ts';
import { packagePath } from '../package.ts';

type Rules = ReadonlyMap<string, PluginRule> | undefined;

export const BUILD_ERRORS = new Map([
  [
    'build',
    {
      meaning: 'The source cannot be made into a bundle.',
      remedy:
        'Mend the syntax, import or definition that the message names. If a plugin refuses the bundle, the message gives its reason.',
    },
  ],
  [
    'not-translated',
    {
      meaning: 'C could not be trusted to do what this TypeScript does.',
      remedy: 'Write what the help says. docs/typescript-to-c.md has the subset that becomes C.',
    },
  ],
  [
    'duplicate-name',
    {
      meaning: 'Two patches or modules of one build have the same name.',
      remedy: 'Rename one, or build them into separate folders. `-` and `_` count as the same.',
    },
  ],
]);

const faultOf = (id: string): { meaning: string; remedy: string } | undefined =>
  isFaultId(id) ? faultKinds[id] : BUILD_ERRORS.get(id);

export function pageOfRule({ name, docs, description }: PluginRule): string {
  const page = packagePath('docs', 'rules', `${name}.md`);
  return docs ?? (isFile(page) ? readText(page) : `# ${name}\n\n${description}`);
}

/** `rules` are those that ran. An id that is none of them is a fault of the simulator or of the build. */
export function descriptionOf(id: string, rules: Rules): string | undefined {
  return rules?.get(id)?.description ?? faultOf(id)?.meaning;
}

export function pageOf(id: string, rules: Rules): string | undefined {
  const rule = rules?.get(id);
  if (rule) return pageOfRule(rule);
  const fault = faultOf(id);
  return fault && `# ${id}\n\n${fault.meaning}\n\n${fault.remedy}`;
}
