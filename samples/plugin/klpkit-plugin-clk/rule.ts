import type { PluginRule } from 'klpkit/sdk';

export const rateInPrePatch: PluginRule = {
  name: 'clk-rate-in-pre-patch',
  description: 'A clock changes its rate only once no task runs the old code.',
  severity: 'error',
  docs: `# clk-rate-in-pre-patch

Tasks run the old functions until the transition ends, and those assume the old rate.
Call \`clk_set_rate\` in post-patch, and set the rate back in pre-unpatch.
`,
  *check(patch) {
    for (const { callbacks } of patch.objects) {
      for (const { name, location } of callbacks.prePatch?.calls ?? []) {
        if (name !== 'clk_set_rate') continue;
        yield {
          location,
          message: 'pre-patch changes a clock rate under the old code',
          help: 'Move it to post-patch.',
        };
      }
    }
  },
};
