import { InputError } from '@klpkit/input';
import { withUnsavedText } from '@klpkit/lint';
import type { Config, Diagnostic, Plugin } from '@klpkit/sdk';
import { checkConfig, checkPlugin } from '../config/schema.ts';
import { displayPath } from '../io/terminal.ts';
import { forDisplay } from '../report/index.ts';
import { lintOptionsOf } from './rules.ts';
import { lintBothLanguages } from './with-c.ts';

const ORIGIN = { file: 'lint()', text: '' };

/** Lints a file under plugins and rules that are checked as a config's would be. */
export async function lintOne(
  file: string,
  text: string | undefined,
  plugins: readonly Plugin[],
  rules: Config['rules'],
): Promise<{ diagnostics: Diagnostic[]; complete: boolean }> {
  const options = lintOptionsOf({
    origin: ORIGIN,
    root: '.',
    config: checkConfig({ rules }, ORIGIN),
    plugins: plugins.map((plugin, index) => checkPlugin(plugin, `plugins.${index}`, ORIGIN)),
  });
  const host = text === undefined ? undefined : withUnsavedText([[file, text]]);
  const { diagnostics, complete, patches } = await lintBothLanguages([file], { ...options, host });
  if (patches.length + diagnostics.length === 0)
    throw new InputError('holds no patch', { file: displayPath(file) });
  return { diagnostics: diagnostics.map(forDisplay), complete };
}
