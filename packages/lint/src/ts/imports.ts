// Which file an import names. The linter and the bundler both ask here, so they follow the same
// code. TypeScript's own answer would be a package's declarations, and not what runs.

import { dirname, isAbsolute, join, sep } from 'node:path';
import type { KernelModel } from '@klpkit/kernel-api';
import * as sdk from '@klpkit/sdk';
import enhancedResolve, { type ResolveOptions, type Resolver } from 'enhanced-resolve';
import { type SourceHost, diskHost } from '../source-host.ts';

const EXTENSIONS = ['.ts', '.tsx', '.mts', '.js', '.mjs', '.json'];

/** No package.json or tsconfig.json has a say in what a path means. */
const PATHS: Partial<ResolveOptions> = {
  descriptionFiles: [],
  extensionAlias: { '.js': ['.ts', '.js'], '.mjs': ['.mts', '.mjs'], '.cjs': ['.cts', '.cjs'] },
};

const PACKAGES: Partial<ResolveOptions> = {
  conditionNames: ['import'],
  mainFields: ['module', 'main'],
  extensionAlias: { '.js': ['.js', '.ts'], '.mjs': ['.mjs', '.mts'], '.cjs': ['.cjs', '.cts'] },
  extensionAliasForExports: true,
};

/** What a patch can import from the SDK: its own values, and those of plugins and config. */
export const sdkNames = ({ declared, constants }: KernelModel): string[] =>
  [...new Set([...Object.keys(sdk), ...declared, ...constants.keys()])].filter((name) =>
    /^[A-Za-z_$][\w$]*$/.test(name),
  );

export const isPath = (specifier: string): boolean =>
  /^\.\.?(\/|$)/.test(specifier) || isAbsolute(specifier);

/** A real path, or else what is wrong with a file that should have told. */
export type Resolution = { file: string; fault?: never } | { file?: never; fault?: string };

export class ImportResolver {
  /** The package.json and tsconfig.json files that were read, and where a missing file was looked for. */
  readonly consulted = new Set<string>();
  private readonly host: SourceHost;
  private readonly resolvers = new Map<string, Resolver>();
  private readonly answers = new Map<string, Resolution>();
  private readonly folders = new Map<string, boolean>();
  private lastRead = '';
  private lastMissed: string[] = [];

  constructor(host: SourceHost = diskHost) {
    this.host = host;
  }

  /** `folder` is the real folder of the importing file. */
  resolve(specifier: string, folder: string): Resolution {
    const key = `${folder}\0${specifier}`;
    if (!this.answers.has(key)) this.answers.set(key, this.search(specifier, folder));
    return this.answers.get(key)!;
  }

  private search(specifier: string, folder: string): Resolution {
    // Unescaped, these would start a URL's query or fragment.
    const request = specifier.replace(/(?!^)[#?]/g, '\0$&');
    if (isPath(specifier)) return this.ask('paths', PATHS, request, folder);
    const tsconfig = this.tsconfigFor(folder);
    const aliased = tsconfig && this.ask(tsconfig, { ...PACKAGES, tsconfig }, request, folder);
    // `paths` is also how a package with no types is given some.
    const isDeclaration = /\.d\.[cm]?ts$/.test((aliased && aliased.file) ?? '');
    if (aliased && !aliased.fault && !isDeclaration) return aliased;
    const plain = this.ask('packages', PACKAGES, request, folder);
    return plain.file || !aliased || isDeclaration ? plain : aliased;
  }

  private tsconfigFor(folder: string): string | undefined {
    if (folder.split(sep).includes('node_modules')) return undefined;
    const file = join(folder, 'tsconfig.json');
    if (this.host.isFile(file)) return file;
    return dirname(folder) === folder ? undefined : this.tsconfigFor(dirname(folder));
  }

  private ask(
    name: string,
    options: Partial<ResolveOptions>,
    request: string,
    folder: string,
  ): Resolution {
    if (!this.resolvers.has(name)) this.resolvers.set(name, this.createResolver(options));
    let answer: Resolution = {};
    this.lastMissed = [];
    this.resolvers.get(name)!.resolve({}, folder, request, {}, (error, _, found) => {
      if (found?.path) answer = { file: this.host.realPath(found.path) };
      else if (error && /\bJSON\b/.test(error.message))
        answer = { fault: `${this.lastRead} is not valid JSON` };
    });
    if (!answer.file && options === PATHS)
      for (const path of this.lastMissed) this.consulted.add(path);
    return answer;
  }

  private createResolver(options: Partial<ResolveOptions>): Resolver {
    const { host, folders } = this;
    const missing = Object.assign(new Error('no such file'), { code: 'ENOENT' });
    const fileSystem = {
      statSync: (path: string) => {
        const isFile = host.isFile(path);
        if (!isFile) this.lastMissed.push(path);
        if (!isFile && !folders.has(path)) folders.set(path, host.list(path).length > 0);
        if (!isFile && !folders.get(path)) throw missing;
        return { isFile: () => isFile, isDirectory: () => !isFile };
      },
      readFileSync: (path: string) => {
        if (!host.isFile(path)) throw missing;
        this.consulted.add((this.lastRead = path));
        return host.readText(path);
      },
      realpathSync: (path: string) => host.realPath(path),
    };
    return enhancedResolve.ResolverFactory.createResolver({
      ...options,
      extensions: EXTENSIONS,
      symlinks: false,
      useSyncFileSystemCalls: true,
      fileSystem: fileSystem as never,
    });
  }
}
