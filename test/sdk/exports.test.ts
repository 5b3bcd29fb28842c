import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { fixture, ROOT } from '../helpers/cli.ts';

const require = createRequire(import.meta.url);
const { ts } = require('ts-morph');
const { exports: entryPoints } = require('../../package.json');

describe.each(['sdk', 'runtime'])('klpkit/%s', (name) => {
  const { types, default: code } = entryPoints[`./${name}`];
  const program = ts.createProgram([join(ROOT, types)], {
    module: ts.ModuleKind.NodeNext,
    noLib: true,
    types: [],
  });
  const checker = program.getTypeChecker();
  const exported = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, types))))
    .map((symbol) =>
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    );
  const namesOf = (symbols) => symbols.map((symbol) => symbol.name).sort();

  // A name may join this list. One that leaves it breaks users.
  test('exports the pinned names', async () => {
    await expect(`${namesOf(exported).join('\n')}\n`).toMatchFileSnapshot(
      fixture(`exports/${name}.txt`),
    );
  });

  test('has a value for each that its types declare, and no other', async () => {
    const isValue = (symbol) => symbol.flags & ts.SymbolFlags.Value && symbol.name !== 'Kernel';
    const actual = await import(pathToFileURL(join(ROOT, code)).href);
    expect(Object.keys(actual).sort()).toEqual(namesOf(exported.filter(isValue)));
  });

  test('has a doc comment on every export', () => {
    expect(
      namesOf(exported.filter((symbol) => symbol.getDocumentationComment(checker).length === 0)),
    ).toEqual([]);
  });
});
