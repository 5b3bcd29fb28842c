// How esbuild finds and reads a patch's files.

import { isBuiltin } from 'node:module';
import { InputError, readCode } from '@klpkit/input';
import { KernelModel } from '@klpkit/kernel-api';
import { ImportResolver, isPath, sdkNames } from '@klpkit/lint/imports';
import type { Plugin } from '@klpkit/sdk';
import type { OnResolveArgs, Plugin as EsbuildPlugin, PluginBuild } from 'esbuild';
import { blaming } from '../config/host.ts';
import { displayPath } from '../io/terminal.ts';
import { loaderOf, NO_IMPORT, NO_REQUIRE, SDK } from './esbuild.ts';

const EXPORTS_ALL = /\bexport\s*\*\s*from\s*['"]klpkit\/sdk['"]/;
/** Where a module lives that lists the SDK's names: esbuild cannot see through `export *` of an external. */
const LISTED_SDK = 'klpkit-names';

function objectionTo({ path, kind }: OnResolveArgs): string | undefined {
  if (kind === 'entry-point') return undefined;
  if (isBuiltin(path) || path.startsWith('node:'))
    return `"${path}" is a Node built-in, and a patch runs in the kernel; use '${SDK}'`;
  if (kind === 'dynamic-import') return NO_IMPORT;
  if (kind !== 'import-statement') return NO_REQUIRE;
  if (path !== SDK && /^klpkit($|\/)/.test(path))
    return `a patch cannot import "${path}"; use '${SDK}'`;
  return undefined;
}

/** Names the plugin when one of its esbuild callbacks throws. */
function hosted(owner: string, plugin: EsbuildPlugin): EsbuildPlugin {
  const where = `esbuild plugin "${plugin.name}"`;
  const guarded =
    (register: (...args: any[]) => void) =>
    (...args: unknown[]): void => {
      const callback = args.pop() as (input: unknown) => unknown;
      register(...args, (input: unknown) => blaming(owner, where, () => callback(input)));
    };
  const setup = (build: PluginBuild): void | Promise<void> =>
    plugin.setup({
      ...build,
      onStart: guarded(build.onStart.bind(build)),
      onResolve: guarded(build.onResolve.bind(build)),
      onLoad: guarded(build.onLoad.bind(build)),
      onEnd: guarded(build.onEnd.bind(build)),
    });
  return { name: plugin.name, setup: (build) => blaming(owner, where, () => setup(build)) };
}

/** A source file, after the plugins' `transform` hooks. */
export async function readTransformed(file: string, plugins: readonly Plugin[]): Promise<string> {
  let code = readCode(displayPath(file));
  for (const plugin of plugins) {
    const result = await blaming(plugin.name, 'transform', () => plugin.transform?.(code, file));
    if (typeof result === 'string') code = result;
    else if (result !== undefined && result !== null)
      throw new InputError(`plugin "${plugin.name}": transform must return a string or nothing`);
  }
  return code;
}

export function sourcePlugins(plugins: readonly Plugin[], read?: Set<string>): EsbuildPlugin[] {
  const resolver = new ImportResolver();
  const barrels = new Set<string>();
  const guard: EsbuildPlugin = {
    name: 'klpkit',
    setup(build) {
      build.onResolve({ filter: /^/ }, (request) => {
        const text = objectionTo(request);
        if (text) return { errors: [{ text }] };
        if (request.path !== SDK) return undefined;
        return barrels.has(request.importer)
          ? { path: SDK, namespace: LISTED_SDK }
          : { external: true };
      });
      build.onLoad({ filter: /^/, namespace: LISTED_SDK }, () => {
        const names = sdkNames(new KernelModel('typescript', plugins));
        return { contents: `export { ${names.join(', ')} } from '${SDK}';` };
      });
    },
  };
  const files: EsbuildPlugin = {
    name: 'klpkit',
    setup(build) {
      build.onResolve({ filter: /^/ }, ({ kind, path, resolveDir }) => {
        if (kind === 'entry-point') return { path };
        const { file, fault } = resolver.resolve(path, resolveDir);
        for (const consulted of resolver.consulted) read?.add(consulted);
        if (file) return { path: file };
        // esbuild has ways of its own to find a package, such as Yarn's Plug'n'Play.
        if (!fault && !isPath(path)) return undefined;
        return { errors: [{ text: `cannot find "${path}"${fault ? `: ${fault}` : ''}` }] };
      });
      build.onLoad({ filter: /^/, namespace: 'file' }, async ({ path }) => {
        read?.add(path);
        const contents = await readTransformed(path, plugins);
        if (EXPORTS_ALL.test(contents)) barrels.add(path);
        return { contents, loader: loaderOf(path) };
      });
    },
  };
  const theirs = plugins.flatMap(({ name, esbuildPlugins = [] }) =>
    esbuildPlugins.map((plugin) => hosted(name, plugin)),
  );
  return [guard, ...theirs, files];
}
