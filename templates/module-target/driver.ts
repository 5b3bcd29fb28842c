import { defineModule } from 'klpkit/sdk';

export default defineModule({
  name: 'demo_driver',
  functions: {
    // The bug: it takes a frame of any length.
    demo_receive: () => 0,
  },
});
