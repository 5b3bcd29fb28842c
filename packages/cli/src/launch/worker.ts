import { loadCli } from './load.ts';

void loadCli('worker').workerMain();
