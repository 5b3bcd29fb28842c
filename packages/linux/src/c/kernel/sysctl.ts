// register_sysctl, whose table is static.

import { isHandle } from '../build-time/values.ts';
import { argumentOf } from '../lower/builtins.ts';
import { CALLS_KERNEL, type Value, constantOf } from '../lower/values.ts';
import { addressOf, atom, call, stringLiteral } from '../output/code.ts';
import { refuse } from '../refusal.ts';
import { type Call, argument, resultOf } from './arguments.ts';
import { placeOfHandle } from './links.ts';
import { published } from './parameters.ts';

const HANDLERS: Readonly<Record<string, string>> = {
  int: 'proc_dointvec',
  'unsigned int': 'proc_douintvec',
  u32: 'proc_douintvec',
  u8: 'proc_dou8vec_minmax',
  'unsigned long': 'proc_doulongvec_minmax',
};

function entriesOf({ args: [, table], node }: Call): [string, unknown][] {
  if (table?.kind === 'literal')
    return [...table.entries].map(([key, value]) => [String(key), constantOf(value)?.value]);
  if (table?.kind === 'known') return Object.entries(table.value as object);
  return refuse(
    argumentOf(node, 1),
    'the table of a sysctl must be known at build time',
    'Write it in place, or at the top level.',
  );
}

function describeEntry({ cx, node }: Call, name: string, handle: unknown): string[] {
  if (!isHandle(handle, 'module_param', 'kernel_var'))
    refuse(
      node,
      `the sysctl ${JSON.stringify(name)} has no variable`,
      'Give it a module_param or a kernel_var.',
    );
  cx.inference.learn(published(cx), handle);
  const { code, declared } = placeOfHandle(cx, handle);
  const isText = declared!.kind === 'string' && declared!.isBuffer;
  const handler = isText ? 'proc_dostring' : HANDLERS[declared!.text];
  if (!handler || code.parts)
    refuse(
      node,
      `the sysctl ${JSON.stringify(name)} cannot be published from C`,
      'Publish a parameter, or an exported variable, that is an `int` or a text.',
    );
  return [
    '\t{',
    `\t\t.procname = ${stringLiteral(name).text},`,
    `\t\t.data = ${(isText ? code : addressOf(code)).text},`,
    `\t\t.maxlen = sizeof(${code.text}),`,
    '\t\t.mode = 0644,',
    `\t\t.proc_handler = ${handler},`,
    '\t},',
  ];
}

export function registerSysctl(made: Call): Value {
  const { cx, node } = made;
  const entries = entriesOf(made).flatMap(([name, handle]) => describeEntry(made, name, handle));
  for (const header of ['linux/sysctl.h', 'linux/version.h']) cx.file.include(header);
  const define = (name: string): void => {
    const end = ['#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0)', '\t{ }', '#endif'];
    const lines = [`static struct ctl_table ${name}[] = {`, ...entries, ...end, '};'];
    cx.file.define({
      section: 'code',
      name,
      lines: lines.map((text) => ({ text, at: cx.frame.at })),
    });
  };
  const table = cx.pass.named(cx.site.at(node), () => cx.file.names.claim('sysctls'), define);
  const code = call('register_sysctl', argument(made, 0, 'const char *').code, atom(table));
  return resultOf(made, code, 'struct ctl_table_header *', CALLS_KERNEL);
}
