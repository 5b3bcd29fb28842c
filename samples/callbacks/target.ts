import { defineModule, pr_info } from 'klpkit/sdk';

export default defineModule({
  name: 'demo_target',
  functions: {
    // The bug: index 8 is past the end of a table of eight.
    demo_index_ok: (index: number) => index >= 0 && index <= 8,
  },
  init() {
    pr_info('demo_target: init\n');
    return 0;
  },
  exit: () => pr_info('demo_target: exit\n'),
});
