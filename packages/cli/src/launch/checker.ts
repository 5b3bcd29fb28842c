import { loadCli } from './load.ts';

void loadCli('checker').checkerMain(process.argv[2]);
