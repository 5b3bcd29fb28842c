import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

/** Some packages keep their licence, or that of code inside them, in a comment. */
function licenceComments(files) {
  const comments = files
    .filter((file) => /\.[cm]?js$/.test(file))
    .flatMap((file) => readFileSync(file, 'utf8').match(/^\/\*[^]*?\*\//gm) ?? []);
  return [...new Set(comments.filter((comment) => /copyright/i.test(comment)))];
}

function notice(folder, files) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|notice)/i.test(file))
    .map((file) => readFileSync(join(folder, file), 'utf8').trim());
  const parts = [...texts, ...licenceComments(files)];
  if (parts.length === 0) throw new Error(`${name} is bundled, and has no licence text to ship`);
  return `${'='.repeat(80)}\n${name} ${version} (${license})\n\n${parts.join('\n\n')}\n`;
}

/** The licences of the packages that these files belong to. */
export function licenceNotices(files) {
  const packages = new Map();
  for (const file of new Set(files.map((each) => resolve(each)))) {
    const folder = PACKAGE_FOLDER.exec(file.slice(process.cwd().length))?.[0];
    if (folder) packages.set(folder, [...(packages.get(folder) ?? []), file]);
  }
  const notices = [...packages].map(([folder, own]) => notice(join('.', folder), own));
  return ['The files in this folder include the following software.\n', ...notices.sort()].join(
    '\n',
  );
}
