// Emits the declarations of the two entry points, and only those. The rest would bring in the types
// of Node, acorn and esbuild, which users need not have.

import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import { promisify } from 'node:util';

const require = createRequire(import.meta.url);
const PACKAGES = {
  '@klpkit/input': 'input/src/index',
  '@klpkit/sdk': 'sdk/src/index',
  '@klpkit/runtime': 'runtime/src/index',
};
const ENTRIES = ['sdk/src/index', 'cli/src/runtime'];
const EVERYTHING = '*';

async function runCompiler(outDir) {
  const tsc = join(dirname(require.resolve('typescript/package.json')), 'bin', 'tsc');
  const args = [tsc, '-p', 'scripts/tsconfig.types.json', '--outDir', outDir];
  await promisify(execFile)(process.execPath, args).catch((error) => {
    throw new Error(`tsc failed:\n${error.stdout}${error.stderr}`);
  });
}

function targetOf(id, specifier) {
  if (specifier in PACKAGES) return PACKAGES[specifier];
  if (!specifier.startsWith('.')) throw new Error(`the public types in ${id} need ${specifier}`);
  return posix.join(posix.dirname(id), specifier.replace(/\.[jt]s$/, ''));
}

function specifierFor(id, specifier) {
  const path = posix.relative(posix.dirname(id), targetOf(id, specifier));
  return `'${path.startsWith('.') ? '' : './'}${path}.js'`;
}

/** A file as items: each gives `names`, and is either `text` or a name taken `from` elsewhere. */
function itemsOf(ts, text) {
  const usedBy = (node, found = []) => {
    if (ts.isImportTypeNode(node)) throw new Error(`name the type in ${node.getText()}`);
    if (ts.isIdentifier(node) && node.parent.name !== node) found.push(node.text);
    ts.forEachChild(node, (child) => void usedBy(child, found));
    return found;
  };
  const { statements } = ts.createSourceFile('file.d.ts', text, ts.ScriptTarget.Latest, true);
  return statements.flatMap((statement) => {
    const from = statement.moduleSpecifier?.text;
    if (from === undefined) {
      const declared = statement.declarationList?.declarations ?? [statement];
      const names = declared.map(({ name }) => name?.text);
      return [{ names, text: statement.getFullText().trim(), uses: usedBy(statement) }];
    }
    const { importClause: clause, exportClause } = statement;
    const typeOnly = (clause ?? statement).isTypeOnly;
    const verb = (isType) => `${clause ? 'import' : 'export'}${isType ? ' type' : ''}`;
    const bindings = clause?.namedBindings ?? exportClause;
    if (!bindings?.elements) {
      const head = `${verb(typeOnly)} ${bindings?.getText() ?? '*'}`;
      return [{ names: [bindings?.name.text], head, from, takes: EVERYTHING }];
    }
    return bindings.elements.map(({ name, propertyName, isTypeOnly }) => {
      const takes = (propertyName ?? name).text;
      const binding = propertyName ? `${takes} as ${name.text}` : takes;
      return {
        names: [name.text],
        head: `${verb(typeOnly || isTypeOnly)} { ${binding} }`,
        from,
        takes,
      };
    });
  });
}

export async function emitTypes(outDir) {
  const compiling = runCompiler(outDir);
  const { ts } = require('ts-morph');
  await compiling;

  const files = new Map();
  const keep = (id, name) => {
    if (!files.has(id))
      files.set(id, itemsOf(ts, readFileSync(join(outDir, `${id}.d.ts`), 'utf8')));
    for (const item of files.get(id)) {
      if (item.kept || !(name === EVERYTHING || item.names.includes(name))) continue;
      item.kept = true;
      if (item.from) keep(targetOf(id, item.from), item.takes);
      else for (const used of item.uses) keep(id, used);
    }
  };
  for (const entry of ENTRIES) keep(entry, EVERYTHING);

  rmSync(outDir, { recursive: true });
  for (const [id, items] of files) {
    const lines = items
      .filter(({ kept }) => kept)
      .map(({ text, head, from }) => text ?? `${head} from ${specifierFor(id, from)};`);
    // Without this line, a declaration file exports its private declarations too.
    if (!lines.includes('export {};')) lines.push('export {};');
    mkdirSync(dirname(join(outDir, id)), { recursive: true });
    writeFileSync(join(outDir, `${id}.d.ts`), `${lines.join('\n')}\n`);
  }
}
