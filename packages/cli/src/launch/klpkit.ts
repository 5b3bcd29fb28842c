#!/usr/bin/env node
import { loadCli, optimiseLater } from './load.ts';

const args = process.argv.slice(2);
const command = /^[a-z]{1,12}$/.exec(args[0] ?? '')?.[0] ?? 'help';
if (command === 'lint' || command === 'build') optimiseLater();
void loadCli(command).main(args);
