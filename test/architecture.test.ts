import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ts } from 'ts-morph';
import { expect, test } from 'vitest';

const root = fileURLToPath(new URL('../packages/', import.meta.url));

/** The packages that each may import. */
const PACKAGES = {
  input: [],
  sdk: [],
  'kernel-api': ['sdk'],
  lint: ['input', 'sdk', 'kernel-api'],
  script: ['input', 'sdk'],
  runtime: ['input', 'sdk', 'kernel-api', 'script'],
  linux: ['input', 'sdk', 'kernel-api', 'script'],
  cli: ['input', 'sdk', 'kernel-api', 'script', 'lint', 'runtime', 'linux'],
};

/** The runtime's folders, each of which may import only those before it. */
const LAYERS = ['subsystems', 'machine', 'livepatch', 'api', 'kernel', 'script', 'verify'];

/** Each source file with what it imports, types and `import()` included. */
const specifiers = new Map<string, string[]>(
  readdirSync(root)
    .filter((name) => existsSync(join(root, name, 'src')))
    .flatMap((name) =>
      readdirSync(join(root, name, 'src'), { recursive: true }).map((file) =>
        join(name, 'src', String(file)),
      ),
    )
    .filter((file) => file.endsWith('.ts'))
    .map((file) => [
      file,
      ts
        .preProcessFile(readFileSync(join(root, file), 'utf8'))
        .importedFiles.map(({ fileName }) => fileName),
    ]),
);

const localImports = (file) =>
  specifiers
    .get(file)
    .filter((specifier) => specifier.startsWith('.'))
    .map((specifier) => relative(root, join(root, dirname(file), specifier)))
    .filter((target) => specifiers.has(target));

function cyclesIn(files, importsOf) {
  const cycles = [];
  const finished = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' -> '));
    if (path.includes(file) || finished.has(file)) return;
    for (const next of new Set(importsOf(file))) visit(next, [...path, file]);
    finished.add(file);
  };
  for (const file of files) visit(file, []);
  return cycles;
}

test('the search for cycles finds one', () => {
  const graph = { a: ['b'], b: ['c', 'd'], c: ['d'], d: ['b'] };
  expect(cyclesIn(['a'], (file) => graph[file])).toEqual(['b -> c -> d -> b']);
});

test.each(Object.keys(PACKAGES))('no files of %s import each other', (name) => {
  const files = [...specifiers.keys()].filter((file) => file.startsWith(`${name}/`));
  expect(files).not.toEqual([]);
  expect(cyclesIn(files, localImports)).toEqual([]);
});

test('imports between packages run one way, and by name', () => {
  const wrong = [...specifiers].flatMap(([file, imported]) => {
    const [own] = file.split('/');
    const named = imported.flatMap((specifier) => /^@klpkit\/([^/]+)/.exec(specifier)?.[1] ?? []);
    return [
      ...named.filter((name) => !PACKAGES[own].includes(name)),
      ...localImports(file).filter((target) => !target.startsWith(`${own}/`)),
    ].map((target) => `${file} -> ${target}`);
  });
  expect(wrong).toEqual([]);
});

test("imports between the runtime's layers run one way", () => {
  const layerOf = (file) => LAYERS.indexOf(file.split('/')[2]);
  const wrong = [...specifiers.keys()]
    .filter((file) => file.startsWith('runtime/') && layerOf(file) >= 0)
    .flatMap((file) =>
      localImports(file)
        .filter((target) => layerOf(target) > layerOf(file))
        .map((target) => `${file} -> ${target}`),
    );
  expect(wrong).toEqual([]);
});

test('built-in subsystems use only what a plugin can', () => {
  const subsystems = [...specifiers].filter(([file]) => file.startsWith('runtime/src/subsystems/'));
  // @klpkit/input only formats values here, as any library could.
  const allowed = /^(\.\/[\w-]+\.ts|@klpkit\/(sdk|input))$/;
  expect(subsystems).not.toEqual([]);
  expect(
    subsystems.flatMap(([file, imported]) =>
      imported.filter((each) => !allowed.test(each)).map((each) => `${file} -> ${each}`),
    ),
  ).toEqual([]);
});
