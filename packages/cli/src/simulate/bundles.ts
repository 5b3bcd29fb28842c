import { join, resolve } from 'node:path';
import { InputError } from '@klpkit/input';
import { fileOf, type Bundle, type Command } from '@klpkit/runtime';
import type { Plugin } from '@klpkit/sdk';
import { compileFile } from '../build/compile.ts';
import { statOf } from '../io/paths.ts';
import { displayPath } from '../io/terminal.ts';

/** The patches and modules of one command, each compiled once. */
export class Bundles {
  /** The source inside them, by the path that faults give, for code frames. */
  readonly sources = new Map<string, string>();
  private readonly plugins: readonly Plugin[];
  private readonly read: Set<string> | undefined;
  private readonly opened = new Map<string, Bundle>();

  /** Each file that a compilation reads is added to `read`. */
  constructor(plugins: readonly Plugin[] = [], read?: Set<string>) {
    this.plugins = plugins;
    this.read = read;
  }

  async open(file: string): Promise<Bundle> {
    const known = this.opened.get(resolve(file));
    if (known) return known;
    let bundle = await compileFile(file, this.plugins, this.read);
    // A .klp does not say where its source was, and two of them may each have a patch.ts.
    const clashes = sourcesOf(bundle).some(
      ([path, text]) => (this.sources.get(path) ?? text) !== text,
    );
    if (clashes && bundle.sourceRoot === undefined) bundle = { ...bundle, sourceRoot: file };
    for (const [path, text] of sourcesOf(bundle)) this.sources.set(path, text);
    this.opened.set(resolve(file), bundle);
    return bundle;
  }

  /** The file that a script's command names, looked for in `folder` and then in the working folder. */
  async openFor(command: Command, folder: string): Promise<Bundle | undefined> {
    const name = fileOf(command);
    if (name === undefined) return undefined;
    const file = [resolve(folder, name), resolve(name)].find((path) => statOf(path));
    if (file) return this.open(displayPath(file));
    throw new InputError(`${command.words[0]}: cannot read ${name}: no such file`, command.place);
  }
}

function sourcesOf({ sourceMap, sourceRoot = '' }: Bundle): [path: string, text: string][] {
  return sourceMap.sources.map((source, index) => [
    displayPath(join(sourceRoot, source)),
    sourceMap.sourcesContent[index] ?? '',
  ]);
}
