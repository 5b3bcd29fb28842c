// Lists what the headers that generated C includes have taken: node scripts/kernel-names.js BUILD_DIR...

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const SOURCES = ['packages/kernel-api/src/c', 'packages/linux/src/c'].map(inRepository);

function headers() {
  const files = SOURCES.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => join(folder, file)),
  );
  const texts = files.filter((file) => file.endsWith('.ts')).map((file) => readFileSync(file));
  return new Set(texts.join('').match(/(?<=')(linux|net|asm)\/[\w/-]+\.h(?=')/g));
}

function preprocess(kernel) {
  const folder = mkdtempSync(join(tmpdir(), 'kernel-names-'));
  try {
    const includes = ['linux/module.h', ...headers()].map((header) => `#include <${header}>\n`);
    writeFileSync(join(folder, 'all.c'), includes.join(''));
    writeFileSync(join(folder, 'Kbuild'), 'obj-m := all.o\nccflags-y := -dD -P\n');
    execFileSync('make', ['-s', '-C', kernel, `M=${folder}`, 'all.i'], { stdio: 'inherit' });
    return readFileSync(join(folder, 'all.i'), 'utf8');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Functions, variables, types, tags and enumerators: every word outside bodies and parameters. */
function* declaredIn(code) {
  const open = [];
  let recent = [];
  for (const [token] of code.matchAll(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+|\S/g)) {
    const isTag = /^(struct|union|enum)$/.test(recent.at(-1));
    if (token === '{') open.push(recent.includes('enum') && recent.at(-1) !== ')');
    else if (token === '(') open.push(false);
    else if (token === '}' || token === ')') open.pop();
    else if (isTag) yield `struct ${token}`;
    else if (open.length === 0 || open.at(-1) || (open.length === 1 && recent.join('') === '(*'))
      yield token;
    recent = [...recent.slice(-1), token];
  }
}

const inOrder = (words) => [...words].sort((a, b) => Number(a > b) - Number(a < b));
const macros = new Set();
const names = new Set();
for (const text of process.argv.slice(2).map(preprocess)) {
  for (const [, name, takesArguments, body] of text.matchAll(/^#define (\w+)(\(?) ?(.*)/gm)) {
    names.add(name);
    if (!takesArguments && body.trim() !== name && /^[a-z]/.test(name)) macros.add(name);
  }
  for (const name of declaredIn(text.replace(/^#.*/gm, ''))) names.add(name);
}

const seconds = new Map();
for (const name of inOrder(names).filter((each) => /^(?!CONFIG_)[A-Za-z]/.test(each))) {
  const [first, second = '.'] = name.split('_');
  seconds.set(first, (seconds.get(first) ?? new Set()).add(second));
}
const lists = {
  macros: `${inOrder(macros).join(' ')} `.match(/.{1,90} /g).map((line) => line.trim()),
  beginnings: Object.fromEntries([...seconds].map(([first, set]) => [first, [...set].join(' ')])),
};
writeFileSync(join(SOURCES[0], 'taken-names.json'), `${JSON.stringify(lists, null, 2)}\n`);
