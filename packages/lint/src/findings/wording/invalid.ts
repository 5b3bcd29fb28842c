// Words for what Linux refuses or ignores.
import type { Invalidity } from '../finding.ts';
import { code } from './vocabulary.ts';
import type { Words } from './words.ts';

export function invalid(invalidity: Invalidity): Words {
  const name = 'name' in invalidity ? code(invalidity.name) : '';
  const refused = 'Linux refuses the patch with -EINVAL';
  const [subject, claim, why] = {
    'no-mod': ['the patch', 'has no `.mod`', refused],
    'no-objects': ['the patch', 'has no `.objs`', refused],
    'no-funcs': [`the object ${name}`, 'has no `.funcs`', refused],
    'missing-field': ['the entry', `has no ${name}`, refused],
    'ends-objects': [
      'the object',
      'has neither `.name` nor `.funcs`',
      'Linux takes it for the end of the array, so its callbacks never run',
    ],
    'named-vmlinux': [
      'the object',
      'is named "vmlinux"',
      'Linux waits for a module of that name, so it is never patched',
    ],
    hyphen: [
      `the object ${name}`,
      'has a hyphen in its name',
      'a loaded module has `_` there, so it is never patched',
    ],
    'no-terminator': [name, 'does not end with an empty entry', 'Linux reads past its end'],
    'state-zero': [
      'the state',
      'has the id 0',
      'Linux takes it for the end of the array, so `klp_get_state` returns NULL',
    ],
    'not-a-function': [
      name,
      'is a part of a function',
      'ftrace cannot redirect it, so Linux refuses the patch',
    ],
  }[invalidity.type] as [string, string, string];
  return { subject, claim, why };
}
