import type { Plugin, Template } from '@klpkit/sdk';
import { collect, type Contribution } from '../config/host.ts';
import { packagePath } from '../package.ts';

export const DEFAULT_TEMPLATES = { ts: 'callbacks', c: 'c' } as const;

function typescript(name: string, description: string): Template {
  const folder = [packagePath('templates', 'common'), packagePath('templates', name)];
  return { name, description, folder };
}

const builtinTemplates: Plugin = {
  name: 'klpkit',
  templates: [
    typescript('callbacks', 'All four callbacks, in their two pairs'),
    typescript('minimal', 'One replaced function and nothing else'),
    typescript('global-data', 'Change a global, and put it back'),
    typescript('module-target', 'Patch a module that may load later'),
    typescript('shadow-vars', 'Add a field to objects that already exist'),
    typescript('cumulative', 'Atomic replace, with state handed to the next version'),
    typescript('plugin', 'Teach klpkit a kernel API and a lint rule'),
    {
      name: 'c',
      description: 'A real Linux module, with Kbuild and a Makefile',
      language: 'c',
      folder: packagePath('templates', 'c'),
    },
  ],
};

export function templatesOf(plugins: readonly Plugin[]): Map<string, Contribution<Template>> {
  return collect([builtinTemplates, ...plugins], 'template', ({ templates }) => templates);
}
