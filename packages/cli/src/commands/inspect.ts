import { readBytes } from '@klpkit/input';
import { parseBundle, spellCallback, type Manifest } from '@klpkit/runtime';
import { EXIT, type ExitStatus } from '../exit.ts';
import { print, toJson } from '../io/terminal.ts';

const LABEL_WIDTH = 12;

function field(label: string, values: readonly string[]): string[] {
  return values.map((value, index) => (index === 0 ? label : '').padEnd(LABEL_WIDTH) + value);
}

function withPosition(name: string, sympos: number | undefined): string {
  return sympos ? `${name},${sympos}` : name;
}

function describeObject({ name, funcs, callbacks }: Manifest['objects'][number]): string[] {
  const functions = funcs.map(({ oldName, sympos }) => withPosition(oldName, sympos));
  const spelt = callbacks.map((callback) => spellCallback(callback, '-')).join(', ');
  return [
    ...field('object', [name]),
    ...field('  replaces', functions),
    ...field('  callbacks', [spelt || 'none']),
  ];
}

function describeParameter(parameter: Manifest['parameters'][number]): string {
  const { name, default: initial, writable, description } = parameter;
  const setting = `${name}=${JSON.stringify(initial)}${writable ? ' (writable)' : ''}`;
  return description ? `${setting}: ${description}` : setting;
}

function describeLink({ kind, name, module, sympos }: Manifest['links'][number]): string {
  return `${module ? `${module}:` : ''}${withPosition(name, sympos)} (${kind})`;
}

export function inspect(flags: { bundle: string; format: string }): ExitStatus {
  const { manifest, format, checksum, sourceMap } = parseBundle(
    readBytes(flags.bundle),
    flags.bundle,
  );
  const { sources } = sourceMap;
  if (flags.format === 'json') {
    process.stdout.write(toJson({ format, checksum, ...manifest, sources }));
    return EXIT.ok;
  }
  const { name, kind, replace, objects, states, parameters, symbols, links } = manifest;
  const lines = [
    ...field('name', [name]),
    ...field('kind', [replace ? `${kind}, with atomic replace` : kind]),
    ...objects.flatMap(describeObject),
    ...field(
      'states',
      states.map(({ id, version }) => `id ${id}, version ${version}`),
    ),
    ...field('parameters', parameters.map(describeParameter)),
    ...field('symbols', symbols),
    ...field('links', links.map(describeLink)),
    ...field('sources', sources),
    ...field('format', [String(format)]),
    ...field('checksum', [checksum]),
  ];
  lines.forEach(print);
  return EXIT.ok;
}
