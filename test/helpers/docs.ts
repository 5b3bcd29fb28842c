// Runs the examples of a manual page.

import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { BIN, ROOT, workspace } from './cli.ts';
import { execute } from './project.ts';

export function blocksOf(page) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^```(\w*)(?: title="([^"]+)")?\n([^]*?)^```$/gm)].map(
    ([, language, title, body]) => ({ language, title, body }),
  );
}

/** A function that runs a line of bash in a workspace, with `klpkit` on the path. */
export function shellIn(folder) {
  folder.write({ '.bin/klpkit': `#!/bin/sh\nexec '${process.execPath}' '${BIN}' "$@"\n` });
  chmodSync(folder.path('.bin/klpkit'), 0o755);
  const env = {
    PATH: `${folder.path('.bin')}:${process.env.PATH}`,
    NODE_EXTRA_CA_CERTS: undefined,
  };
  return (line) => {
    const result = execute('bash', ['-c', `exec 2>&1; ${line}`], { cwd: folder.dir, env });
    // Whether a search shows its progress depends on how busy the machine is.
    return { ...result, output: result.output.replace(/^Searching .* deep\n/gm, '') };
  };
}

/**
 * Writes each block that has a `title` as that file, then runs the `$` lines of the `console` blocks
 * and compares their whole output, in which `…` stands for any text within a line. `files` are those
 * that the page takes from another.
 */
export function runExamples(page, files = {}) {
  const blocks = blocksOf(page);
  const folder = workspace({
    ...files,
    ...Object.fromEntries(
      blocks.filter(({ title }) => title).map(({ title, body }) => [title, body]),
    ),
  });
  const shell = shellIn(folder);
  const steps = blocks
    .filter(({ language }) => language === 'console')
    .flatMap(({ body }) => body.split(/^\$ /m).slice(1));
  expect(steps).not.toEqual([]);
  for (const step of steps) {
    const [line, ...lines] = step.split('\n');
    const pieces = lines
      .join('\n')
      .split('…')
      .map((piece) => piece.replace(/[^\w\s]/g, '\\$&'));
    expect(shell(line).output, line).toMatch(new RegExp(`^${pieces.join('.*')}$`));
  }
  return folder;
}
