import { basename, resolve } from 'node:path';
import { InputError, printable } from '@klpkit/input';
import type { Template } from '@klpkit/sdk';
import { choose } from '../config/host.ts';
import { Projects } from '../config/project.ts';
import { EXIT, type ExitStatus } from '../exit.ts';
import { count, print } from '../io/terminal.ts';
import { renderTemplate, writeProject, type Files } from '../scaffold/copy.ts';
import { toModuleName } from '../scaffold/name.ts';
import { DEFAULT_TEMPLATES, templatesOf } from '../scaffold/templates.ts';

interface NewFlags {
  dir?: string | undefined;
  template?: string | undefined;
  lang?: 'ts' | 'c' | undefined;
  name?: string | undefined;
  list?: boolean | undefined;
  config?: string | undefined;
}

function list(templates: readonly Template[]): ExitStatus {
  const width = Math.max(...templates.map(({ name }) => name.length));
  for (const { name, description } of templates)
    print(
      `${name.padEnd(width)}  ${description}${name === DEFAULT_TEMPLATES.ts ? ' (default)' : ''}`,
    );
  return EXIT.ok;
}

function forShell(folder: string): string {
  const path = folder.startsWith('-') ? `./${folder}` : folder;
  return /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", `'\\''`)}'`;
}

function nextSteps(folder: string, files: Files): string[] {
  return [
    ...(resolve(folder) === resolve('.') ? [] : [`cd ${forShell(folder)}`]),
    ...(files.has('package.json') ? ['npm install', 'npm test'] : ['klpkit lint']),
    ...(files.has('patch.ts')
      ? [`${files.has('package.json') ? 'npx ' : ''}klpkit run patch.ts`]
      : []),
    ...(files.has('Makefile') ? ['make'] : []),
  ];
}

export async function scaffold(flags: NewFlags): Promise<ExitStatus> {
  const { lang } = flags;
  const { plugins, root } = await new Projects(flags.config).of();
  const all = templatesOf(plugins);
  const offered = [...all.values()]
    .map(({ item }) => ({ ...item, description: printable(item.description) }))
    .filter(({ language = 'ts' }) => lang === undefined || language === lang);
  if (flags.list) return list(offered);

  const onTerminal = process.stdin.isTTY && process.stdout.isTTY && !process.env['CI'];
  const prompts = onTerminal ? await import('../scaffold/prompts.ts') : undefined;
  const folder = flags.dir ?? (await prompts?.askFolder());
  if (!folder) throw new InputError('new needs a folder, as in: klpkit new my-fix');
  const name = toModuleName(flags.name ?? basename(resolve(folder)));
  const asked =
    flags.template ?? (offered.length > 1 ? await prompts?.askTemplate(offered) : undefined);
  // The C template is the C form of the default one.
  const chosen =
    asked === undefined || asked === DEFAULT_TEMPLATES.ts ? DEFAULT_TEMPLATES[lang ?? 'ts'] : asked;
  const template = choose(all, 'template', chosen);
  if (!offered.some((each) => each.name === chosen))
    throw new InputError(
      `template "${chosen}" is not for --lang ${lang}; see klpkit new --list --lang ${lang}`,
    );

  const files = renderTemplate(template, name, root);
  await writeProject(folder, files);
  print(
    `Created module ${name} in ${folder}, from template ${chosen} (${count(files.size, 'file')}). Next:`,
  );
  for (const step of nextSteps(folder, files)) print(`  ${step}`);
  return EXIT.ok;
}
