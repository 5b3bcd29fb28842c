import {
  cancel_work_sync,
  DECLARE_WORK,
  defineModule,
  kernel_func,
  module_param,
  pr_info,
  schedule_work,
  ssleep,
} from 'klpkit/sdk';

const seconds = module_param('sleep_secs', 0, { description: 'How long its work sleeps' });
const work = DECLARE_WORK(kernel_func<() => void>('busy_work_func'));

export default defineModule({
  name: 'demo_busy',
  functions: {
    busy_work_func() {
      pr_info('demo_busy: sleeping %d seconds\n', seconds.value);
      ssleep(seconds.value);
    },
  },
  init() {
    if (seconds.value > 0) schedule_work(work);
    return 0;
  },
  exit: () => cancel_work_sync(work),
});
