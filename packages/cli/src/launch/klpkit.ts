#!/usr/bin/env node
import { loadCli, tuneFor } from './load.ts';

const args = process.argv.slice(2);
const command = /^[a-z]{1,12}$/.exec(args[0] ?? '')?.[0] ?? 'help';
tuneFor(command);
const isOnLinux = args.includes('linux') || args.includes('--target=linux');
// With nothing left to do, this spares Node the taking apart of its heap.
void loadCli(isOnLinux ? `${command}-linux` : command)
  .main(args)
  .then(() => process.once('beforeExit', () => process.exit()));
