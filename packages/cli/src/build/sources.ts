// How esbuild finds and reads a patch's files.

import { realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { resolve } from 'node:path';
import { InputError, readText } from '@klpkit/input';
import type { Plugin } from '@klpkit/sdk';
import type { OnResolveArgs, Plugin as EsbuildPlugin, PluginBuild } from 'esbuild';
import { blaming } from '../config/host.ts';
import { isFile } from '../io/paths.ts';
import { displayPath } from '../io/terminal.ts';
import { loaderOf, NO_IMPORT, NO_REQUIRE, SDK } from './esbuild.ts';

const ENDINGS = ['', '.ts', '.mts', '.js', '.mjs', '.json', '/index.ts', '/index.js'];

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

/** Done here, so that no package.json or tsconfig.json around the patch has a say. */
function resolveRelative({ path, resolveDir }: OnResolveArgs): string | undefined {
  const base = resolve(resolveDir, path);
  const candidates = [base.replace(/\.(m?)js$/, '.$1ts'), ...ENDINGS.map((end) => base + end)];
  const found = candidates.find(isFile);
  return found && realpathSync.native(found);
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

async function load(file: string, plugins: readonly Plugin[]): Promise<string> {
  let code = readText(displayPath(file));
  for (const plugin of plugins) {
    const result = await blaming(plugin.name, 'transform', () => plugin.transform?.(code, file));
    if (typeof result === 'string') code = result;
    else if (result !== undefined && result !== null)
      throw new InputError(`plugin "${plugin.name}": transform must return a string or nothing`);
  }
  return code;
}

export function sourcePlugins(plugins: readonly Plugin[], read?: Set<string>): EsbuildPlugin[] {
  const guard: EsbuildPlugin = {
    name: 'klpkit',
    setup: (build) =>
      build.onResolve({ filter: /^/ }, (request) => {
        const text = objectionTo(request);
        if (text) return { errors: [{ text }] };
        return request.path === SDK ? { external: true } : undefined;
      }),
  };
  const files: EsbuildPlugin = {
    name: 'klpkit',
    setup(build) {
      build.onResolve({ filter: /^/ }, (request) => {
        if (request.kind === 'entry-point') return { path: request.path };
        if (!request.path.startsWith('.')) return undefined;
        const path = resolveRelative(request);
        return path ? { path } : { errors: [{ text: `cannot find "${request.path}"` }] };
      });
      build.onLoad({ filter: /^/, namespace: 'file' }, async ({ path }) => {
        read?.add(path);
        const contents = await load(path, plugins);
        return { contents, loader: loaderOf(path) };
      });
    },
  };
  const theirs = plugins.flatMap(({ name, esbuildPlugins = [] }) =>
    esbuildPlugins.map((plugin) => hosted(name, plugin)),
  );
  return [guard, ...theirs, files];
}
