import { clk_get, clk_put, definePatch, ENODEV } from 'klpkit/sdk';

let clock: ReturnType<typeof clk_get> = null;

export default definePatch({
  name: 'clk_my_livepatch',
  objects: [
    {
      name: 'board_uart',
      funcs: [],
      callbacks: {
        prePatch() {
          clock = clk_get('uart');
          return clock ? 0 : -ENODEV;
        },
        postUnpatch: () => clk_put(clock),
      },
    },
  ],
});
